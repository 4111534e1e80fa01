//go:build fitting

package main

import (
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"cairn/decode/internal/search"
)

// number is one field of search.Numbers. Reflection lists the fields, so that a new number is fitted too.
type number struct {
	name  string
	value *float32
}

func numbersOf(n *search.Numbers) (list []number) {
	for field, value := range reflect.ValueOf(n).Elem().Fields() {
		list = append(list, number{field.Name, value.Addr().Interface().(*float32)})
	}
	return list
}

// assign sets the number that a text such as Margin:6.5 names.
func assign(n *search.Numbers, given string) error {
	name, digits, _ := strings.Cut(given, ":")
	for _, field := range numbersOf(n) {
		if field.name == name {
			value, err := strconv.ParseFloat(digits, 32)
			*field.value = float32(value)
			return err
		}
	}
	return fmt.Errorf("auto has no number %q", name)
}

func spell(n search.Numbers) string {
	var texts []string
	for _, field := range numbersOf(&n) {
		texts = append(texts, fmt.Sprintf("%s:%.3g", field.name, *field.value))
	}
	return strings.Join(texts, " ")
}
