package merw

import (
	"math"

	"github.com/merw-bench/merw/internal/model"
	"github.com/merw-bench/merw/internal/solve/plane"
	"github.com/merw-bench/merw/internal/sys/refusal"
)

// Angles has a continuous angle α on each site, with energy -J·Σ sin α·sin α' - Mu·Σ cos α and the measure dα/2π.
// Its Width must be [Infinite].
//
// The magnetization is the mean of cos α, and the spontaneous one that of sin α. The result has no Table, and its
// Entropy is the thermodynamic one, which is 0 for uniform angles and negative otherwise.
type Angles struct {
	Width int     `json:"width"`
	J     float64 `json:"j"`
	Mu    float64 `json:"mu"`
	Beta  float64 `json:"beta"`
}

// XY is [Angles] with -J·Σ cos(α - α') in place of the first sum. Without a field it has no order, and is
// critical wherever Beta·J is above about 1.12 in size.
type XY Angles

// continuous is a model of angles.
type continuous interface{ angles() plane.Angles }

func (m Angles) angles() plane.Angles { return plane.Angles{J: m.J, Mu: m.Mu, Beta: m.Beta} }
func (m XY) angles() plane.Angles     { return plane.Angles{Planar: true, J: m.J, Mu: m.Mu, Beta: m.Beta} }

func (m Angles) describe() (model.Strip, error) { return describeAngles("angles", m.Width, m.angles()) }
func (m XY) describe() (model.Strip, error)     { return describeAngles("xy", m.Width, m.angles()) }

func init() {
	for name, convert := range map[string]func(Angles) any{"angles": func(m Angles) any { return m }, "xy": func(m Angles) any { return XY(m) }} {
		model.Register(model.Kind{
			Name:       name,
			Parameters: []model.Parameter{model.J, model.Mu, model.Beta},
			New: func(width int, _ string, v map[string]float64) any {
				return convert(Angles{Width: width, J: v["j"], Mu: v["mu"], Beta: v["beta"]})
			},
			Critical: func(map[string]float64) (float64, error) { return math.NaN(), nil }, // which describe refuses, after the width
		})
	}
}

// describeAngles gives a strip that only names the model. The plane's solver makes its own, once it has chosen the basis.
func describeAngles(kind string, width int, a plane.Angles) (model.Strip, error) {
	switch {
	case width != Infinite:
		return model.Strip{}, refusal.Errorf("model %s has continuous spins, which only the plane takes: use --width inf, "+
			"or for a strip the clock model, with --model-file examples/clock.toml", kind)
	case math.IsNaN(a.J):
		return model.Strip{}, refusal.Errorf("no critical coupling of model %s is known exactly: give --j a number", kind)
	}
	if err := check(planeSample, Cyclic, number{"beta", a.Beta}, number{"j", a.J}, number{"mu", a.Mu}); err != nil {
		return model.Strip{}, err
	}
	a.Basis = 2
	strip := a.Strip()
	strip.Kind = kind
	return strip, nil
}

// checkContinuous refuses the options that only continuous spins have, or only others.
func (o Options) checkContinuous(m Model, asks bool) error {
	switch _, is := m.(continuous); {
	case !is && (o.Basis != 0 || o.Density != 0):
		return refusal.Errorf("only continuous spins have a basis and a joint density: drop --basis and --density, or use --model angles or xy")
	case is && asks:
		return refusal.Errorf("continuous spins have no patterns of symbols: use merw solve with --density or --gap, or the clock model")
	case is && (o.Before != nil || o.After != nil || o.SaveModel != ""):
		return refusal.Errorf("continuous spins have no scanning model: drop --before, --after and --save-model, or use the clock model")
	}
	return nil
}
