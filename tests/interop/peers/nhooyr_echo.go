// nhooyr.io/websocket, which became coder/websocket.
package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"nhooyr.io/websocket"
)

var (
	forever     = context.Background()
	compression = map[string]websocket.CompressionMode{
		"off":       websocket.CompressionDisabled,
		"on":        websocket.CompressionContextTakeover,
		"forgetful": websocket.CompressionNoContextTakeover,
	}[setting]
)

func ping(socket *websocket.Conn) {
	check(socket.Ping(forever))
	fmt.Println("pong")
}

func writeFragments(socket *websocket.Conn, text []byte) {
	writer, err := socket.Writer(forever, websocket.MessageText)
	check(err)
	for ; len(text) > fragmentSize; text = text[fragmentSize:] {
		_, err = writer.Write(text[:fragmentSize])
		check(err)
	}
	_, err = writer.Write(text)
	check(err)
	check(writer.Close())
}

func echoOn(socket *websocket.Conn) {
	socket.SetReadLimit(64 << 20)
	for {
		kind, message, err := socket.Read(forever)
		var closed websocket.CloseError
		if errors.As(err, &closed) {
			fmt.Println("closed", int(closed.Code), closed.Reason)
			return
		}
		check(err)
		command := ""
		if kind == websocket.MessageText {
			command = string(message)
		}
		switch {
		case command == "ping":
			go ping(socket)
		case command == "close":
			check(socket.Close(4001, "adieu"))
			return
		case strings.HasPrefix(command, "split"):
			writeFragments(socket, message)
		default:
			check(socket.Write(forever, kind, message))
		}
	}
}

func upgrade(response http.ResponseWriter, request *http.Request) {
	options := websocket.AcceptOptions{Subprotocols: subprotocols, CompressionMode: compression}
	socket, err := websocket.Accept(response, request, &options)
	check(err)
	echoOn(socket)
}

func dial(url string) {
	options := websocket.DialOptions{Subprotocols: subprotocols, CompressionMode: compression}
	socket, _, err := websocket.Dial(forever, url, &options)
	check(err)
	echoOn(socket)
}
