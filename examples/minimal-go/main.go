// Greeter prints its greeting, or with an address as its argument serves it over HTTP.
package main

import (
	"fmt"
	"log"
	"net/http"
	"os"
)

const version = "1"

func main() {
	greeting := fmt.Sprintf("%s from greeter %s", os.Getenv("GREETING"), version)
	if len(os.Args) < 2 {
		fmt.Println(greeting)
		return
	}
	http.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, greeting) })
	log.Fatal(http.ListenAndServe(os.Args[1], nil))
}
