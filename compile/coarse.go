package compile

import (
	"context"

	"cairn/binarize"
	"cairn/index"
	"cairn/index/text"
)

func (c *compiler) makeCoarse(ctx context.Context) error {
	m := &c.meta
	// The coarse pass must be able to copy words and glue them together.
	essential := func(label int) bool { return c.glueLabels[label] || m.Labels[label] == m.Spec.Goal }
	switch c.Coarse {
	case "subset":
		c.subset = c.plan.Subset(c.CoarseSymbols, c.CoarseSequences)
		for _, r := range m.Spec.Fallback.Rules {
			c.subset[c.label(r.Label)] = true
		}
		for label := range m.Labels {
			if c.subset[label] = c.subset[label] || essential(label); c.subset[label] {
				m.Coarse = append(m.Coarse, int32(label))
			} else {
				m.Coarse = append(m.Coarse, index.Excluded)
			}
		}
		chosen := 0
		for _, in := range c.subset {
			if in {
				chosen++
			}
		}
		c.summary.CoarseSymbols = float64(chosen) / float64(len(c.subset))
	case "cluster":
		classes, err := c.readClasses(ctx)
		if err != nil {
			return err
		}
		for label, name := range m.Labels {
			if essential(label) {
				classes[name] = " " + name // no class in a file can have this name
			}
		}
		m.Coarse = binarize.Cluster(m.Labels, classes)
		c.summary.CoarseSymbols = float64(c.plan.Projected(m.Coarse)) / float64(len(m.Labels)+len(c.plan.Rules))
	}
	return nil
}

func (c *compiler) readClasses(ctx context.Context) (map[string]string, error) {
	if c.Classes == "" {
		return binarize.PennClasses(), nil
	}
	in, err := c.files.Lines(ctx, "classes", c.Classes)
	if err != nil {
		return nil, err
	}
	classes := map[string]string{}
	for in.ScanValid() {
		if text.Comment(in.Text) {
			continue
		}
		fields := text.Fields(string(in.Text))
		if len(fields) < 2 {
			return nil, in.Errorf("expected a class name and then its labels")
		}
		for _, label := range fields[1:] {
			if class, taken := classes[label]; taken && class != fields[0] {
				return nil, in.Errorf("%s is already in the class %s; give each label one class", label, class)
			}
			classes[label] = fields[0]
		}
	}
	return classes, in.Err()
}
