package rules

// names holds the labels and features that a request has and the model lacks. Their ids
// follow the model's.
type names struct {
	labels, features     []string
	labelIDs, featureIDs map[string]uint32
}

// Label returns the id of a label of the model or of the request's rules.
func (s *Set) Label(name string) (id uint32, ok bool) {
	if id, ok := s.Meta.Label(name); ok {
		return id, true
	}
	id, ok = s.names.labelIDs[name]
	return id, ok
}

func (s *Set) addLabel(name string) {
	if _, known := s.Label(name); known {
		return
	}
	if s.names.labelIDs == nil {
		s.names.labelIDs = map[string]uint32{}
	}
	s.names.labelIDs[name] = uint32(s.Labels)
	s.names.labels = append(s.names.labels, name)
	s.Labels++
}

// LabelName returns a label as it was written.
func (s *Set) LabelName(id uint32) string {
	if own := int(id) - len(s.Meta.Labels); own >= 0 {
		return s.names.labels[own]
	}
	name, _ := s.Meta.WrittenLabel(id)
	return name
}

// Feature returns the id of a feature, which the model need not have.
func (s *Set) Feature(name string) uint32 {
	if id, ok := s.names.featureIDs[name]; ok {
		return id
	}
	id, ok := s.Meta.FindFeature(name, s.Config.Vectors)
	if !ok {
		id = s.Meta.FeatureCount() + len(s.names.features)
		s.names.features = append(s.names.features, name)
	}
	if s.names.featureIDs == nil {
		s.names.featureIDs = map[string]uint32{}
	}
	s.names.featureIDs[name] = uint32(id)
	return uint32(id)
}

// FeatureName undoes Feature.
func (s *Set) FeatureName(id int) string {
	if own := id - s.Meta.FeatureCount(); own >= 0 {
		return s.names.features[own]
	}
	return s.Meta.Feature(id).Name
}

// Weight returns the weight of any feature.
func (s *Set) Weight(feature int) float64 {
	if feature < s.Meta.FeatureCount() {
		return s.Config.Scorer.Weight(feature)
	}
	return s.Config.SpareWeights[s.FeatureName(feature)]
}

// WeightOf returns the weight of a feature by its name. Unlike Feature, it keeps nothing.
func (s *Set) WeightOf(name string) float64 {
	if id, ok := s.Meta.FindFeature(name, s.Config.Vectors); ok {
		return s.Config.Scorer.Weight(id)
	}
	return s.Config.SpareWeights[name]
}

// IsWeighed reports whether the model or the options give a feature a weight, even 0.
func (s *Set) IsWeighed(name string) bool {
	_, spare := s.Config.SpareWeights[name]
	return spare || int(s.Feature(name)) < s.Meta.FeatureCount()
}
