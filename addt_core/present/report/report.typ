// Sets the JSON of pdf_form.py. Its strings are only ever shown, never evaluated.
#let doc = json(bytes(sys.inputs.document))

#let (ink, soft, hairline, accent) = ("#1b2230", "#566073", "#dfe3ea", "#3b5bdb").map(rgb)
#let tones = (
  note: (soft, rgb("#f4f5f8")),
  good: (rgb("#146c43"), rgb("#e6f6ee")),
  warning: (rgb("#824c00"), rgb("#fff5e0")),
  bad: (rgb("#b02018"), rgb("#fdeeed")),
)
#let small(body) = text(size: 8pt, fill: soft, body)
#let bold(body, ..look) = text(weight: 600, ..look, body)

#set document(title: doc.title, author: doc.author)
// With no ligatures or contextual forms, "->" and "1x2" stay as typed.
#set text(font: doc.fonts, size: 9.5pt, fill: ink, lang: "en", ligatures: false, features: (calt: 0))
#set par(leading: 0.62em, spacing: 0.95em)
#set list(indent: 2pt, spacing: 0.75em)
#set enum(indent: 2pt, spacing: 0.75em)
#set page(
  paper: "a4",
  margin: (x: (210mm - 480pt) / 2, top: 19mm, bottom: 22mm),
  footer: context small(grid(
    columns: (1fr, auto),
    gutter: 2em,
    box(height: 1em, clip: true, outset: (top: 3pt), doc.title),
    [Page #counter(page).display() of #counter(page).final().first()],
  )),
)
#set heading(numbering: "1")
#show heading.where(level: 1): it => block(above: 2.2em, below: 1em, sticky: true, bold(size: 13.5pt)[
  #text(fill: accent, counter(heading).display())#h(0.55em)#it.body
])
#show heading.where(level: 2): it => block(above: 1.5em, below: 0.8em, sticky: true, bold(size: 10pt, it.body))
#show regex("[\\d.,]*\\d °[CF]"): box
#show math.equation: set text(size: 1.12em)

// A MathML tree as typst's own mathematics.
#let typeset(node) = {
  let (tag, attributes) = (node.tag, node.attributes)
  let parts = node.children.map(typeset)
  let letters = node.text
  let glyph = if letters.clusters().len() == 1 { [#symbol(letters)] } else { letters }
  if tag == "mi" {
    if attributes.at("mathvariant", default: "") == "normal" { math.upright(glyph) } else { glyph }
  } else if tag == "mo" {
    if letters.match(regex("^[a-z]{2,}$")) != none { math.op(letters, limits: letters in ("max", "min")) } else { glyph }
  } else if tag in ("mn", "mtext") {
    if letters.trim() == "" { math.space } else { [#letters] }
  } else if tag == "mspace" {
    h(float(attributes.at("width", default: "0em").trim(regex("[a-z]+"))) * 1em)
  } else if tag == "mfrac" { math.frac(..parts)
  } else if tag == "msqrt" { math.sqrt(parts.join())
  } else if tag == "mroot" { math.root(parts.at(1), parts.at(0))
  } else if tag in ("msub", "munder") { math.attach(parts.at(0), b: parts.at(1))
  } else if tag == "msup" { math.attach(parts.at(0), t: parts.at(1))
  } else if tag in ("msubsup", "munderover") { math.attach(parts.at(0), b: parts.at(1), t: parts.at(2))
  } else if tag == "mover" { math.accent(parts.at(0), node.children.at(1).text)
  } else if node.children.len() > 0 and "fence" in node.children.first().attributes { math.lr(parts.join())
  } else { parts.join(default: []) }
}

#let inline(spans) = for (kind, body) in spans {
  if kind == "math" { math.equation(typeset(body)) }
  else if kind == "strong" { bold(body) }
  else if kind == "emphasis" { emph(body) }
  else if kind == "code" { raw(body) }
  else { body }
}

// A formula that is wider than the page is made smaller.
#let formula(line) = layout(room => {
  let set-out = math.equation(math.display(typeset(line)))
  let share = calc.min(1, room.width / measure(set-out).width)
  align(center, scale(share * 100%, reflow: true, box(set-out)))
})

#let tabulation(it) = block(above: 1.6em, below: 1.6em, breakable: it.rows.len() > 16, {
  let count = it.headings.len()
  set text(size: if count > 6 { 7.5pt } else { 8pt })
  set par(leading: 0.5em)
  show regex("\\([-\\d.,e+%]+ to [-\\d.,e+%]+\\)"): box // an interval stays on one line
  block(sticky: true, below: 0.5em, bold(size: 8.5pt, it.title))
  // Words that follow a column of numbers stand a little further off.
  let indent(x) = if x == 0 { 0pt } else if it.numeric.at(x - 1) and not it.numeric.at(x) { 11pt } else { 4pt }
  layout(room => {
    let cells(columns) = table(
      columns: columns,
      align: (x, y) => (if it.numeric.at(x) { right } else { left }) + (if y == 0 { bottom } else { top }),
      inset: (x, _) => (y: 4pt, left: indent(x), right: if x < count - 1 { 4pt } else { 0pt }),
      stroke: (_, y) => (top: if y == 0 { none } else if y == 1 { 0.6pt + soft } else { 0.4pt + hairline }),
      table.header(..it.headings.map(heading => bold(fill: soft, heading))),
      ..it.rows.flatten(),
      table.hline(stroke: 0.6pt + soft),
    )
    // Each column gets its longest cell and half of its heading, and then a share of the rest.
    // When they do not fit, the widest columns wrap.
    let needs = range(count).map(x => {
      let texts = it.rows.map(row => row.at(x)) + it.headings.at(x).split(" ").map(bold)
      calc.max(0.55 * measure(bold(it.headings.at(x))).width, ..texts.map(each => measure([#each]).width)) + indent(x) + 5pt
    })
    let cap = room.width
    while needs.map(need => calc.min(need, cap)).sum() > room.width { cap *= 0.97 }
    let widths = needs.map(need => calc.min(need, cap))
    let whole = range(count).map(x => calc.max(widths.at(x), measure(bold(it.headings.at(x))).width + indent(x) + 5pt))
    if whole.sum() <= room.width { widths = whole }
    cells(widths.map(width => width + (room.width - widths.sum()) / count))
  })
  if it.note != "" { block(above: 0.7em, small(it.note)) }
})

#let figures(row) = block(above: 1.5em, below: 1.6em, breakable: false, grid(
  columns: (1fr,) * row.len(),
  column-gutter: 12pt,
  row-gutter: 6pt,
  ..row.map(it => align(bottom, image(bytes(it.svg), format: "svg", width: 100%, alt: it.title))),
  ..row.map(it => par(leading: 0.5em, small[#bold(fill: ink, it.title) #it.note])),
))

#let show-block(it) = {
  if it.kind == "heading" { heading(level: 2, numbering: none, outlined: false, it.text) }
  else if it.kind == "paragraph" {
    let body = inline(it.spans)
    if it.look == "headline" {
      show regex("\\([\\d.]+% interval [^)]*\\)\\.?"): box  // kept on one line
      block(below: 1.1em, par(leading: 0.5em, bold(size: 14pt, body)))
    } else if it.look == "soft" { block(spacing: 1em, par(text(fill: soft, size: 8.5pt, body))) }
    else { block(spacing: 1.1em, sticky: it.leads, par(body)) }
  }
  else if it.kind == "items" { (if it.numbered { enum } else { list })(..it.items.map(inline)) }
  else if it.kind == "formula" { for line in it.lines { block(width: 100%, spacing: 1.3em, formula(line)) } }
  else if it.kind == "command" {
    block(width: 100%, inset: 7pt, radius: 3pt, fill: tones.note.last(), text(size: 1em, raw(it.command)))
  }
  else if it.kind == "callout" {
    let (colour, wash) = tones.at(it.tone)
    block(
      width: 100%, spacing: if it.large { 10pt } else { 4pt }, inset: (x: 7pt, y: 5.5pt), fill: wash, stroke: (left: 2pt + colour), breakable: false,
      par(leading: 0.5em, text(size: if it.large { 10pt } else { 8.5pt })[#bold(fill: colour, it.label) #it.text]),
    )
  }
  else if it.kind == "facts" {
    set text(size: 8.5pt)
    set par(leading: 0.5em)
    table(
      columns: (85pt, 1fr),
      inset: (x: 0pt, y: 4pt),
      column-gutter: 0pt,
      stroke: (_, _) => (bottom: 0.4pt + hairline),
      ..it.pairs.map(((name, value)) => (pad(right: 6pt, text(fill: soft, name)), value)).flatten(),
    )
  }
  else if it.kind == "measures" {
    block(spacing: 1.4em, grid(
      columns: (1fr,) * calc.clamp(it.measures.len(), 3, 4),
      gutter: 11pt,
      align: bottom,
      ..it.measures.map(m => stack(spacing: 5pt, small(m.label), bold(size: 12pt, m.value), small(if m.interval == "" { hide[0] } else { m.interval }))),
    ))
  }
  else if it.kind == "tabulation" { tabulation(it) }
  else if it.kind == "figures" { figures(it.figures) }
  else { panic("no such block: " + it.kind) }
}

#let first-page = {
  block(width: 100%, below: 0pt, inset: (bottom: 10pt), stroke: (bottom: 1.5pt + accent), {
    par(leading: 0.45em, bold(size: if doc.title.len() > 90 { 15pt } else { 20pt }, doc.title))
    if doc.author != "" { block(above: 1.2em, text(size: 10.5pt, doc.author)) }
    block(above: 1em, small(doc.byline))
  })
  for it in doc.opening { show-block(it) }
}
#let second-page = {
  set text(size: 9pt)
  set list(spacing: 0.7em)
  for it in doc.grounds { show-block(it) }
}
#let contents = block(breakable: false, {
  show-block((kind: "heading", text: "Contents"))
  set text(size: 8.5pt)
  context {
    let entries = query(heading.where(level: 1)).enumerate(start: 1).map(((number, it)) => link(it.location())[
      #box(width: 1.3em, text(fill: accent, str(number)))#it.body#h(1fr)#text(fill: soft, str(it.location().page()))
    ])
    let halves = entries.chunks(calc.max(1, calc.ceil(entries.len() / 2)))
    grid(columns: (1fr, 1fr), gutter: 30pt, ..halves.map(half => stack(spacing: 6pt, ..half)))
  }
})

// One page, whatever it holds. A crowded one is set smaller on longer lines, and what is still
// too tall after that is scaled down as it stands.
#let one-page(body) = context {
  let (width, height) = (480pt, 297mm - 42mm)
  let set-out(share) = block(width: width / share, breakable: false, body)
  let tall(share) = measure(set-out(share)).height
  let share = range(100, 59, step: -4).map(n => n / 100).find(share => tall(share) * share <= height)
  let (share, factor) = if share == none { (0.6, height / tall(0.6)) } else { (share, share) }
  block(width: width, height: height, place(scale(factor * 100%, origin: top + left, box(
    width: width / share, height: tall(share), place(set-out(share)),
  ))))
}

#one-page(first-page)
#if doc.grounds.len() > 0 { pagebreak(); one-page(second-page) }
#if doc.sections.len() > 0 { pagebreak(); contents }

#for section in doc.sections {
  heading(level: 1, section.title)
  for it in section.blocks { show-block(it) }
}
