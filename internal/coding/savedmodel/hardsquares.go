package savedmodel

import _ "embed" // for the model

// The file is from
//
//	merw solve --model hard-squares --width 24 --before 4 --after 4 --save-model hardsquares.json
//
// Never make it again: another machine rounds differently, and the data that users have embedded
// can be read only with these very numbers.
//
//go:embed hardsquares.json
var hardSquares []byte

// HardSquares is the built-in model, the same on every platform and in every release.
func HardSquares() (*Model, error) { return decode(hardSquares) }
