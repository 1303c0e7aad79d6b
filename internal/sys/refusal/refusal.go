// Package refusal marks the errors that reject a request before any work is done.
package refusal

import (
	"errors"
	"fmt"
)

// Err matches every refusal under errors.Is.
var Err = errors.New("request refused")

type refused struct{ error }

func (refused) Is(target error) bool { return target == Err }
func (r refused) Unwrap() error      { return r.error }

// Errorf builds a refusal. The message should give the value, the limit and the remedy.
func Errorf(format string, args ...any) error {
	return refused{fmt.Errorf(format, args...)}
}
