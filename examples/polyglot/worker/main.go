// The worker takes each new note from Redis, and tells the stats service its words.
package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"os"
	"strings"
	"unicode"

	"github.com/redis/go-redis/v9"
)

func main() {
	options, err := redis.ParseURL(cmp.Or(os.Getenv("REDIS_URL"), "redis://localhost:6379"))
	if err != nil {
		log.Fatal(err)
	}
	queue := redis.NewClient(options)
	stats := cmp.Or(os.Getenv("STATS_URL"), "http://localhost:8080")

	log.Print("waiting for notes")
	for {
		popped, err := queue.BLPop(context.Background(), 0, "notes").Result()
		if err != nil {
			log.Fatal(err)
		}
		if err := report(stats, wordsOf(popped[1])); err != nil {
			log.Printf("a note was not counted: %v", err)
		}
	}
}

func wordsOf(text string) []string {
	return strings.FieldsFunc(strings.ToLower(text), func(r rune) bool { return !unicode.IsLetter(r) })
}

func report(stats string, words []string) error {
	body, err := json.Marshal(words)
	if err != nil {
		return err
	}
	response, err := http.Post(stats+"/stats/words", "application/json", bytes.NewReader(body))
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the stats service answered %s", response.Status)
	}
	log.Printf("counted %d words", len(words))
	return nil
}
