package decode

import (
	"slices"

	"cairn/index/grammar"
)

// Description says what a decoder translates with.
type Description struct {
	// Name is the name of the model's directory.
	Name string `json:"name"`
	// Dialect is the syntax that the first table had, such as moses or travatar-tree.
	Dialect string `json:"dialect"`
	Rules   int64  `json:"rules"`
	Labels  int    `json:"labels"`
	// LMOrders has the order of each language model that is in use.
	LMOrders []int `json:"lm_orders"`
	// Input is what requests hold: text, lattice, tree or forest. Under Forced, a target follows.
	Input  string `json:"input"`
	Forced bool   `json:"forced"`
	// Raw says that text is ordinary, unless a request says otherwise.
	Raw bool `json:"raw"`
	// Pairs counts the different pairs of the model's translation memory. Learns says that Decoder.Learn can add pairs.
	Pairs  int64 `json:"pairs,omitempty"`
	Learns bool  `json:"learns,omitempty"`
	// Languages has the codes of the source and the target, if the model knows them.
	Languages []string `json:"languages,omitempty"`
	// Untuneable lists the features whose weights a tuner must leave alone.
	Untuneable []string `json:"-"`
}

// Describe returns a summary, which is empty once the decoder is closed.
func (d *Decoder) Describe() Description {
	d.open.RLock()
	defer d.open.RUnlock()
	if d.model == nil {
		return Description{}
	}
	out := Description{Name: d.name, Dialect: d.model.Spec.Tables[0].Dialect, Labels: len(d.model.Labels), LMOrders: []int{}, Forced: d.input.Forced}
	out.Raw, _ = d.isRaw(nil) // which Open has checked
	out.Pairs = d.model.Memory.Pairs
	out.Learns = d.opts.Learned != nil && d.opts.Learned.store.CanWrite()
	out.Languages = slices.Clone(d.model.Spec.Languages)
	out.Untuneable = slices.Clone(d.model.Spec.Untuneable)
	for _, table := range d.model.Tables {
		out.Rules += table.Rules
	}
	for _, lm := range d.model.LMs {
		if !d.opts.NoLM {
			out.LMOrders = append(out.LMOrders, lm.Order())
		}
	}
	format := d.input.Format
	switch {
	case takesRaw(&d.input):
		format = grammar.Text
	case format == grammar.Usual, format == grammar.Text:
		format = grammar.Trees
	}
	out.Input = inputNames()[format]
	return out
}
