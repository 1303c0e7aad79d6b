package bench

func (p *plan) scalingSuite() []group { return nil }
