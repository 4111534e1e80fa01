package index

import (
	"encoding/binary"
	"math"
	"sort"

	"cairn/index/grammar"
	"cairn/store"
)

// maxListedSparse is the most sparse features that are stored in the model's
// description, which is read whole at start. More are stored in pages, sorted by
// name, and read when a rule or a weight refers to them.
const maxListedSparse = 1024

// A page of features starts with the offset of each entry and the offset of the page's
// end, in four bytes each. An entry is a float64 weight, the name after its
// length, and the codebook's float32s.

// pagedFeatures are the sparse features of an open model that are still on disk.
type pagedFeatures struct {
	model *Model
	count int
}

// featureEntry is a paged feature, still in its page.
type featureEntry struct {
	weight         float64
	name, codebook []byte
}

// pageFeatures writes the sparse features as pages if they are many, and returns
// the description to store, which then lacks them.
func (w *Writer) pageFeatures(meta *Meta) *Meta {
	all := meta.Features
	first := len(all) // of the sparse features that end the list in order of name
	for first > 0 && all[first-1].Sparse && (first == len(all) || all[first-1].Name < all[first].Name) {
		first--
	}
	paged := all[first:]
	if len(paged) <= maxListedSparse || first > 0 && all[first-1].Sparse {
		return meta
	}
	if w.err == nil {
		w.err = w.out.Put([]byte{keyFeatures}, AppendOrdered(nil, uint32(len(paged))))
	}
	for at := 0; at < len(paged); at += pageLength {
		w.put(keyFeatures, uint32(at/pageLength), featurePage(paged[at:min(at+pageLength, len(paged))]))
	}
	stored := *meta
	stored.Features = all[:first]
	return &stored
}

func featurePage(features []Feature) []byte {
	page := make([]byte, 4*(len(features)+1))
	for i, f := range features {
		binary.BigEndian.PutUint32(page[4*i:], uint32(len(page)))
		page = binary.BigEndian.AppendUint64(page, math.Float64bits(f.Weight))
		page = append(AppendOrdered(page, uint32(len(f.Name))), f.Name...)
		for _, v := range f.Codebook {
			page = AppendFloat(page, v)
		}
	}
	binary.BigEndian.PutUint32(page[4*len(features):], uint32(len(page)))
	return page
}

func readFeatureEntry(page []byte, i int) (e featureEntry, ok bool) {
	u := Unpacker{Data: page}
	u.Bytes(4 * uint64(i))
	start := u.uint32()
	end := u.uint32()
	if u.Short || start > end || uint64(end) > uint64(len(page)) {
		return e, false
	}
	u = Unpacker{Data: page[start:end]}
	high := u.uint32()
	e.weight = math.Float64frombits(uint64(high)<<32 | uint64(u.uint32()))
	e.name = u.Bytes(uint64(u.Ordered()))
	e.codebook = u.Data[u.At:]
	return e, !u.Short
}

func (m *Model) openPagedFeatures(c *store.Cursor) error {
	record, ok, err := c.Get([]byte{keyFeatures})
	if ok {
		u := Unpacker{Data: record}
		m.paged = &pagedFeatures{model: m, count: int(u.Ordered())}
	}
	return err
}

// loadPagedFeatures moves the paged features into Features.
func (m *Model) loadPagedFeatures() error {
	all := m.Features
	for id := len(all); id < m.FeatureCount() && m.Err() == nil; id++ {
		all = append(all, m.Feature(id))
	}
	m.Features = all
	m.paged = nil
	return m.Err()
}

// FeatureCount returns the number of features, with the features that were left on disk.
func (m *Meta) FeatureCount() int {
	if m.paged == nil {
		return len(m.Features)
	}
	return len(m.Features) + m.paged.count
}

// Feature returns the feature with an id below FeatureCount. If it cannot be
// read, the model's Err says why.
func (m *Meta) Feature(id int) Feature {
	if id < len(m.Features) {
		return m.Features[id]
	}
	e := m.pagedEntry(id)
	f := Feature{Name: string(e.name), Weight: e.weight, Sparse: true}
	for book := (Unpacker{Data: e.codebook}); book.More(); {
		f.Codebook = append(f.Codebook, book.Float())
	}
	return f
}

func (m *Meta) pagedEntry(id int) featureEntry {
	model := m.paged.model
	n := id - len(m.Features)
	number := uint32(n / pageLength)
	page, cached := model.cache.get(recordID(keyFeatures, number))
	if !cached {
		r := model.NewReader()
		page = r.record(keyFeatures, number)
		if r.err != nil {
			model.fail(r.err)
		}
		r.Close()
	}
	e, ok := readFeatureEntry(page, n%pageLength)
	if !ok {
		model.fail(errRecord)
	}
	return e
}

// FindFeature returns the id of the named feature, or of its first component. It also takes a component's
// name, as grammar.SplitComponent reads it. vectors is what Vectors returned.
func (m *Meta) FindFeature(name string, vectors map[string]Vector) (id int, ok bool) {
	feature, component := grammar.SplitComponent(name)
	if v := vectors[feature]; component < v.Length {
		return v.First + component, true
	}
	return m.findPaged(name)
}

// findPaged returns the id of the named feature, if it was left on disk.
func (m *Meta) findPaged(name string) (id int, ok bool) {
	first := len(m.Features)
	id = first + sort.Search(m.FeatureCount()-first, func(i int) bool { return string(m.pagedEntry(first+i).name) >= name })
	return id, id < m.FeatureCount() && string(m.pagedEntry(id).name) == name
}
