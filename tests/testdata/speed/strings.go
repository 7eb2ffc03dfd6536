// Counts of the words of four letters in a long string.
package main

import "fmt"

func main() {
	var letters []byte
	state := 1
	for range 3_000_000 {
		state = state * 16807 % 2147483647
		letters = append(letters, "ACGT"[state%4])
	}
	text, counts := string(letters), map[string]int{}
	for i := 0; i+4 <= len(text); i++ {
		counts[text[i:i+4]]++
	}
	fmt.Println(len(counts), counts["GATC"])
}
