package modelfile

import (
	"fmt"
	"slices"

	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/merw-bench/merw"
	"github.com/merw-bench/merw/internal/model"
)

// maxShapes is the limit of merw.Custom, and the number of patterns of 3 × 3 bits.
const maxShapes = 512

func (f *File) letters() string {
	return model.Strip{SymbolNames: f.fixed.Symbols, Site: f.fixed.Values}.PatternLetters()
}

func (f *File) readForbidden() error {
	list, present := f.document.find("forbidden")
	switch {
	case !present:
		return nil
	case list.kind != unstable.Array:
		return list.refuse(`%v is not a list: write one such as ["11", "1/1"]`, list)
	case len(list.items) > maxShapes:
		return list.refuse("%d shapes are more than the limit of %d: join some with ? or a choice such as [01]", len(list.items), maxShapes)
	}
	for _, item := range list.items {
		if item.kind != unstable.String {
			return item.refuse(`%v is not a shape: write it in quotes, as "11" or "1?/?1"`, item)
		}
		if _, err := model.ParseForbidden(item.text, f.letters()); err != nil {
			return item.refuse("%v", err)
		}
		f.fixed.Forbidden = append(f.fixed.Forbidden, item.text)
	}
	return nil
}

// CheckAllowed refuses a model of this file, with its width and boundary, that allows no configuration. It
// blames the first table or shape with which nothing is left.
func (f *File) CheckAllowed(m merw.Custom) error {
	width, cyclic, where := m.Width, m.Boundary != merw.Open, fmt.Sprint("at width ", m.Width)
	if width == merw.Infinite {
		const sample = 12
		width, cyclic, where = sample, false, "on the plane"
	}
	if model.CheckWidth(width) != nil {
		return nil // the solver says so
	}
	free := zeros(len(m.Site), len(m.Site))
	rule := model.Strip{Width: width, Cyclic: cyclic, Site: free[0], Vertical: free, Bonds: []model.Bond{{Energy: free}}}
	// stages has the rule as it stands after each entry.
	var stages []model.Strip
	var places []place
	for _, v := range f.document.values {
		switch v.key {
		case "site":
			rule.Site = m.Site
		case "horizontal":
			rule.Bonds = []model.Bond{{Energy: m.Horizontal}}
		case "vertical":
			rule.Vertical = m.Vertical
		case "diagonal":
			rule.Diagonal = m.Diagonal
		case "antidiagonal":
			rule.Antidiagonal = m.Antidiagonal
		case "forbidden":
			for _, item := range v.items {
				shape, _ := model.ParseForbidden(item.text, f.letters())
				rule.Shapes = append(rule.Shapes, shape)
				stages, places = append(stages, rule), append(places, item.place)
			}
		}
		stages, places = append(stages, rule), append(places, v.place)
	}
	if !rule.AllowsNothing() {
		return nil
	}
	first, _ := slices.BinarySearchFunc(stages, 0, func(stage model.Strip, _ int) int {
		return map[bool]int{false: -1, true: 1}[stage.AllowsNothing()]
	})
	return places[first].refuse("with this the rule allows nothing: there is no allowed configuration %s, since no rows may follow one another "+
		"for ever; forbid less, or try another width or boundary", where)
}
