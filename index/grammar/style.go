package grammar

// Style is how a corpus writes its target language. It is stored in a model, so its field names are part of the format.
type Style struct {
	// Spaces has what stands between two kinds of token, where the corpus mostly agrees. It is sorted by Left and then by Right.
	Spaces []Space
	// Capitals has each small letter whose capital is not Unicode's usual one, and then that capital: "iİ" for Turkish.
	Capitals string
	// Apostrophe is the usual shape of an apostrophe inside a word, or "".
	Apostrophe string
	// KeepsLowerCase says that a source that starts with a small letter mostly has such a target. KeepsNoStop says
	// that a source with no final stop mostly has a target with none.
	KeepsLowerCase, KeepsNoStop bool
}

// Space is what stands between two tokens. The kind of a token is a mark itself, or a name such as "digit". "" is any kind.
type Space struct{ Left, Right, Between string }
