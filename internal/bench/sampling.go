package bench

func (p *plan) samplingSuite() []group { return nil }
