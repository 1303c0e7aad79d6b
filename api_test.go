package merw_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

// loaded is the present package and those that the released declarations refer to.
type loaded []*packages.Package

func (l loaded) Import(path string) (*types.Package, error) {
	return l[slices.IndexFunc(l, func(p *packages.Package) bool { return p.PkgPath == path })].Types, nil
}

const rootPath = "github.com/merw-bench/merw"

func releasedAPI(t *testing.T, source string, imports loaded) *types.Package {
	t.Helper()
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, "released-api", source, 0)
	if err != nil {
		t.Fatal(err)
	}
	config := types.Config{Importer: imports, IgnoreFuncBodies: true}
	released, err := config.Check(rootPath, files, []*ast.File{file}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return released
}

// breaks lists what apidiff calls incompatible, and the struct tags, which are JSON keys, that differ.
func breaks(released, current *types.Package) (found []string) {
	for _, change := range apidiff.Changes(released, current).Changes {
		if !change.Compatible {
			found = append(found, change.Message)
		}
	}
	tags := func(of *types.Package) map[string]string {
		tags := map[string]string{}
		for _, name := range of.Scope().Names() {
			if fields, ok := of.Scope().Lookup(name).Type().Underlying().(*types.Struct); ok {
				for i := range fields.NumFields() {
					tags[name+"."+fields.Field(i).Name()] = fields.Tag(i)
				}
			}
		}
		return tags
	}
	now := tags(current)
	for field, tag := range tags(released) {
		if now[field] != tag {
			found = append(found, field+": the tag is no longer "+tag)
		}
	}
	return found
}

func TestReleasedDeclarationsAreKept(t *testing.T) {
	all, err := packages.Load(&packages.Config{Mode: packages.NeedTypes | packages.NeedName}, rootPath, "context", "time")
	if err != nil || packages.PrintErrors(all) > 0 {
		t.Fatal("cannot load the package:", err)
	}
	current, _ := loaded(all).Import(rootPath)
	source := string(read(t, "testdata/released-api.txt"))
	for _, change := range breaks(releasedAPI(t, source, all), current) {
		t.Error(change)
	}
	for old, other := range map[string]string{"func NewPlan(": "func OldPlan(", "Activity float64": "Activity float32", `"log_lambda"`: `"lambda"`} {
		if len(breaks(releasedAPI(t, strings.Replace(source, old, other, 1), all), current)) == 0 {
			t.Errorf("a change from %s goes unseen", other)
		}
	}
}
