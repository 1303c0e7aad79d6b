package record

// Sampler is the outcome of a case of the sampling suite.
type Sampler struct{}
