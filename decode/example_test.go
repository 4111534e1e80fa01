package decode_test

import (
	"context"
	"fmt"
	"log"

	"cairn/decode"
)

func Example() {
	d, err := decode.Open("testdata/format-1/flat", decode.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = d.Close() }()

	result, err := d.Translate(context.Background(), "die frau hat das buch gelesen .")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Translations[0].Text)
	// Output: the woman has read the book .
}

func ExampleDecoder_NBest() {
	d, err := decode.Open("testdata/format-1/flat", decode.Options{PopLimit: new(200)})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = d.Close() }()

	result, err := d.NBest(context.Background(), "das schloss", 2, true)
	if err != nil {
		log.Fatal(err)
	}
	for _, t := range result.Translations {
		fmt.Printf("%.2f %s\n", t.Score, t.Text)
	}
	// Output:
	// -3.24 the lock
	// -4.54 the castle
}
