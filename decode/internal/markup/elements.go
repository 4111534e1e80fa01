package markup

// These are the kinds of element that HTML has. Any other element is inline, as in a browser.

// isBlock reports whether an element's tags end a passage.
func isBlock(name string) bool {
	switch name {
	case "address", "article", "aside", "audio", "blockquote", "body", "button", "canvas", "caption", "center", "col", "colgroup", "datalist",
		"dd", "details", "dialog", "dir", "div", "dl", "dt", "fieldset", "figcaption", "figure", "footer", "form", "frame", "frameset",
		"h1", "h2", "h3", "h4", "h5", "h6", "head", "header", "hgroup", "hr", "html", "legend", "li", "listing", "main", "map", "menu", "nav",
		"noscript", "object", "ol", "optgroup", "option", "p", "pre", "search", "section", "select", "summary", "table", "tbody", "td",
		"template", "tfoot", "th", "thead", "title", "tr", "ul", "video", "base", "link", "meta":
		return true
	}
	return holdsNoText(name)
}

// holdsNoText reports whether an element's content is not even markup, and so is never translated.
func holdsNoText(name string) bool {
	switch name {
	case "script", "style", "textarea", "iframe", "noembed", "noframes", "xmp", "plaintext":
		return true
	}
	return false
}

// isLeftAlone reports whether an element holds code or the like.
func isLeftAlone(name string) bool {
	switch name {
	case "code", "pre", "listing", "svg", "math":
		return true
	}
	return false
}

// isVoid reports whether an element has no content and no end tag.
func isVoid(name string) bool {
	switch name {
	case "area", "base", "br", "col", "embed", "frame", "hr", "img", "input", "link", "meta", "param", "source", "track", "wbr":
		return true
	}
	return false
}

// endsWithoutTag reports whether a block's start tag ends an open block, as <li> ends the <li> before it.
func endsWithoutTag(open, next string) bool {
	isCell := next == "td" || next == "th"
	isRowOrMore := next == "tr" || next == "tbody" || next == "thead" || next == "tfoot"
	switch open {
	case "p":
		return !staysInParagraph(next)
	case "li", "option":
		return next == open || open == "option" && next == "optgroup"
	case "dt", "dd":
		return next == "dt" || next == "dd"
	case "td", "th", "caption":
		return isCell || isRowOrMore
	case "tr":
		return isRowOrMore
	case "head":
		return next == "body"
	}
	return false
}

// staysInParagraph reports whether a paragraph goes on around a block.
func staysInParagraph(name string) bool {
	switch name {
	case "audio", "button", "canvas", "datalist", "link", "map", "meta", "noscript", "object", "select", "template", "video":
		return true
	}
	return holdsNoText(name)
}
