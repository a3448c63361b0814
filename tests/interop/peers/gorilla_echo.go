// gorilla/websocket.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"

	"github.com/gorilla/websocket"
)

func answer(socket *websocket.Conn, kind int, message []byte) error {
	switch {
	case kind == websocket.TextMessage && bytes.Equal(message, []byte("ping")):
		return socket.WriteMessage(websocket.PingMessage, []byte("peer"))
	case kind == websocket.TextMessage && bytes.Equal(message, []byte("close")):
		return socket.WriteMessage(websocket.CloseMessage, websocket.FormatCloseMessage(4001, "adieu"))
	}
	// This writer sends a fragment whenever its buffer is full.
	writer, err := socket.NextWriter(kind)
	check(err)
	_, err = bytes.NewBuffer(message).WriteTo(writer)
	check(err)
	return writer.Close()
}

func echoOn(socket *websocket.Conn) {
	defer socket.Close()
	socket.SetPongHandler(func(payload string) error {
		_, err := fmt.Println("pong", payload)
		return err
	})
	for {
		kind, message, err := socket.ReadMessage()
		var closed *websocket.CloseError
		if errors.As(err, &closed) {
			fmt.Println("closed", closed.Code, closed.Text)
			return
		}
		check(err)
		check(answer(socket, kind, message))
	}
}

func upgrade(response http.ResponseWriter, request *http.Request) {
	upgrader := websocket.Upgrader{Subprotocols: subprotocols, EnableCompression: setting != "off"}
	socket, err := upgrader.Upgrade(response, request, nil)
	check(err)
	echoOn(socket)
}

func dial(url string) {
	dialer := websocket.Dialer{Subprotocols: subprotocols, EnableCompression: setting != "off"}
	socket, _, err := dialer.Dial(url, nil)
	check(err)
	echoOn(socket)
}
