// What the Go peers share. Each is built from this file and its own, which has upgrade and dial.
package main

import (
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
)

const fragmentSize = 1000

var (
	setting      = os.Args[2]
	subprotocols = []string{"echo"}
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	if os.Args[1] == "client" {
		dial(os.Args[3])
		return
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	fmt.Println("listening on", listener.Addr())
	check(http.Serve(listener, http.HandlerFunc(upgrade)))
}
