// A result, taken apart into sentences. Text is held as arrays of characters, because the
// server's offsets count those and JavaScript's strings do not.

// spaced returns the characters and offsets of words that have a space between them.
function spaced(words) {
  const offsets = [];
  let start = 0;
  for (const word of words) {
    const end = start + Array.from(word).length;
    offsets.push([start, end]);
    start = end + 1;
  }
  return { characters: Array.from(words.join(" ")), offsets };
}

function sourceOf(typed, result, translation) {
  if (result.source_offsets) {
    return { characters: Array.from(typed), offsets: result.source_offsets };
  }
  return spaced(translation.source ?? result.source);
}

function targetOf(translation) {
  if (translation.target_offsets) {
    return { characters: Array.from(translation.text), offsets: translation.target_offsets };
  }
  return spaced(translation.text ? translation.text.split(" ") : []);
}

// rulesOf returns, for each target word under a node, the node whose rule wrote it.
function rulesOf(node) {
  return node.target.flatMap((piece) => (piece.gap ? rulesOf(piece.gap) : [node]));
}

// ownWords returns the source words that a node's rule has outside its gaps.
function ownWords(node) {
  const words = [];
  for (let word = node.start; word < node.end; word++) {
    if (!node.target.some(({ gap }) => gap && gap.start <= word && word < gap.end)) {
      words.push(word);
    }
  }
  return words;
}

// sentenceNodes returns the derivation of each sentence. That of one with no parse has no rule.
function sentenceNodes(translation, source, target) {
  const root = translation.derivation;
  if (!root) {
    return [{ start: 0, end: source.offsets.length, rule: "", target: target.offsets.map(() => ({})) }];
  }
  return root.rule ? [root] : root.target.map((piece) => piece.gap);
}

function slice(side, start, end) {
  return side.characters.slice(start, end).join("");
}

// tokensOf returns some of a side's words, each with the space that comes before it.
function tokensOf(side, first, count) {
  return side.offsets.slice(first, first + count).map(([start, end], i) => {
    const previousEnd = first + i > 0 ? side.offsets[first + i - 1][1] : start;
    return { space: slice(side, previousEnd, start), text: slice(side, start, end) };
  });
}

// marginsOf returns a translation's text before its first word and after its last word, such as the tags around them.
export function marginsOf(translation) {
  const target = targetOf(translation);
  const start = target.offsets[0]?.[0] ?? 0;
  const end = target.offsets.at(-1)?.[1] ?? 0;
  return { before: slice(target, 0, start), after: slice(target, end) };
}

// sentencesOf returns a list of { source, words }. Both hold tokens. A word also has its
// node, and links: the numbers of its tokens in source.
export function sentencesOf(typed, result, translation) {
  const source = sourceOf(typed, result, translation);
  const target = targetOf(translation);
  const links = target.offsets.map(() => []);
  for (const [from, to] of translation.alignment) {
    links[to].push(from);
  }
  let first = 0;
  return sentenceNodes(translation, source, target).map((sentence) => {
    const nodes = rulesOf(sentence);
    const words = tokensOf(target, first, nodes.length);
    for (const [i, word] of words.entries()) {
      word.node = nodes[i];
      const linked = links[first + i].length > 0 ? links[first + i] : ownWords(word.node);
      word.links = linked.map((token) => token - sentence.start);
    }
    first += nodes.length;
    return { source: tokensOf(source, sentence.start, sentence.end - sentence.start), words };
  });
}

export function textOf(tokens) {
  return tokens.map((token) => token.space + token.text).join("").trim();
}
