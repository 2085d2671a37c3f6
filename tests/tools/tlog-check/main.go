// Checks Rebound's evidence with Go's checksum-database packages, and none of Rebound's code.
//
//	tlog-check KEY CHECKPOINT LEAVES ENTRY-PROOF CONSISTENCY-PROOF
package main

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"log"
	"os"
	"strconv"
	"strings"

	"golang.org/x/mod/sumdb/note"
	"golang.org/x/mod/sumdb/tlog"
)

// verifier is signature type 0x02 of C2SP signed notes, which the note package leaves to its callers.
type verifier struct {
	name string
	spki []byte
}

func (v verifier) Name() string { return v.name }

func (v verifier) KeyHash() uint32 {
	sum := sha256.Sum256(v.spki)
	return binary.BigEndian.Uint32(sum[:])
}

func (v verifier) Verify(message, signature []byte) bool {
	sum := sha256.Sum256(message)
	return ecdsa.VerifyASN1(must(x509.ParsePKIXPublicKey(v.spki)).(*ecdsa.PublicKey), sum[:], signature)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func open(spki []byte, signed string) tlog.Tree {
	origin, _, _ := strings.Cut(signed, "\n")
	lines := strings.Split(must(note.Open([]byte(signed), note.VerifierList(verifier{origin, spki}))).Text, "\n")
	return tlog.Tree{N: must(strconv.ParseInt(lines[1], 10, 64)), Hash: must(tlog.ParseHash(lines[2]))}
}

func checkLeaves(tree tlog.Tree, leaves [][]byte) {
	var stored []tlog.Hash
	reader := tlog.HashReaderFunc(func(indexes []int64) (hashes []tlog.Hash, _ error) {
		for _, index := range indexes {
			hashes = append(hashes, stored[index])
		}
		return hashes, nil
	})
	for index, leaf := range leaves {
		stored = append(stored, must(tlog.StoredHashes(int64(index), leaf, reader))...)
	}
	if int64(len(leaves)) != tree.N || must(tlog.TreeHash(tree.N, reader)) != tree.Hash {
		log.Fatal("the leaves do not give the checkpoint")
	}
	fmt.Println("checkpoint", tree.N)
}

func checkEntry(spki []byte, text string, leaves [][]byte) {
	head, signed, _ := strings.Cut(text, "\n\n")
	lines := strings.Split(head, "\n")
	leaf := must(base64.StdEncoding.DecodeString(strings.TrimPrefix(lines[1], "extra ")))
	index := must(strconv.ParseInt(strings.TrimPrefix(lines[2], "index "), 10, 64))
	var proof tlog.RecordProof
	for _, line := range lines[3:] {
		proof = append(proof, must(tlog.ParseHash(line)))
	}
	tree := open(spki, signed)
	check(tlog.CheckRecord(proof, tree.N, tree.Hash, index, tlog.RecordHash(leaf)))
	if lines[0] != "c2sp.org/tlog-proof@v1" || !bytes.Equal(leaf, leaves[index]) {
		log.Fatal("the file is not a tlog-proof of that leaf")
	}
	fmt.Println("inclusion", index)
}

func checkConsistency(spki, text []byte) {
	var file struct {
		Proof       struct{ Statement string }
		Earlier     string
		Consistency []string
	}
	check(json.Unmarshal(text, &file))
	proof := make(tlog.TreeProof, len(file.Consistency))
	for i, digits := range file.Consistency {
		copy(proof[i][:], must(hex.DecodeString(digits)))
	}
	earlier, tree := open(spki, file.Earlier), open(spki, file.Proof.Statement)
	check(tlog.CheckTree(proof, tree.N, tree.Hash, earlier.N, earlier.Hash))
	fmt.Println("consistency", earlier.N, tree.N)
}

func main() {
	read := func(argument int) []byte { return must(os.ReadFile(os.Args[argument])) }
	key, _ := pem.Decode(read(1))
	var leaves [][]byte
	for _, line := range strings.Fields(string(read(3))) {
		leaves = append(leaves, must(base64.StdEncoding.DecodeString(line)))
	}
	checkLeaves(open(key.Bytes, string(read(2))), leaves)
	checkEntry(key.Bytes, string(read(4)), leaves)
	checkConsistency(key.Bytes, read(5))
}
