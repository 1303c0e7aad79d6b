package eigen

// Left is the eigenvector of the transposed operator, once that is isolated. For a symmetric one it is Vectors[0].
// Otherwise it is none of Vectors, and its scale is as arbitrary as that of Vectors[0].
func (it *Iteration) Left() Vector {
	if it.Transposed == nil {
		return it.Vectors[solution]
	}
	return it.left
}

// mirrored does the work on the transposed problem.
func (it *Iteration) mirrored(work func() error) error {
	exchange := func() {
		it.Operator, it.Transposed = it.Transposed, it.Operator
		it.Vectors[solution], it.left = it.left, it.Vectors[solution]
	}
	exchange()
	defer exchange()
	return work()
}

// onBothSides does the work for each eigenvector that there is.
func (it *Iteration) onBothSides(work func() error) error {
	if err := work(); err != nil || it.Transposed == nil {
		return err
	}
	return it.mirrored(work)
}

func (it *Iteration) isolateBothSides(probe Probe) (err error) {
	if it.left == nil {
		if it.left, err = it.newVector(); err != nil {
			return err
		}
	}
	it.Space.Combine(it.left, Sum{{Scale: 1, Vector: it.Vectors[solution]}})
	if err := it.mirrored(func() error { return it.converge(it.Method) }); err != nil {
		return err
	}
	method := it.Method
	agrees, err := it.solveAgain(probe)
	if it.Method = method; err == nil && !agrees {
		return ErrTie
	}
	return err
}
