// reports/statements/layout.py sets plain text in the same way, and faster. Change the two together.
// All text arrives as JSON strings, which typst never reads as markup.
#let d = json(bytes(sys.inputs.page))
#let head = d.head
#let accent = rgb(head.colour)
#let ink = rgb("#1d2a33")
#let soft = rgb("#55626d")
#let hairline = 0.5pt + rgb("#dde3e7")

// A long name or ID without spaces must still be able to break.
// The pattern is slow to compile, so it waits for a word that may need it.
#let breakable(words) = if words.split(" ").all(word => word.len() < 40) { words } else {
  words.replace(regex("\S{40}"), found => found.text + "\u{200b}")
}
#let note(words) = text(7.6pt, fill: soft, words)
#let paragraphs(part) = { heading(part.title); part.texts.map(words => par(breakable(words))).join() }
#let figures(rows, bold) = grid(
  columns: (1fr, auto), align: (start, end), inset: (y: 1.3mm), stroke: (bottom: hairline),
  ..rows.enumerate().map(((place, (label, figure))) => {
    let row = (label, h(2mm) + figure)
    if place in bold { row.map(strong) } else { row }
  }).flatten(),
)
#let boxed((label, words), ..look) = block(above: 4.5mm, width: 100%, inset: 3mm, breakable: false, ..look, {
  strong(label)
  linebreak()
  words
})

#set document(title: d.title, date: datetime(year: head.date.at(0), month: head.date.at(1), day: head.date.at(2)))
// Every page says whose it is.
#let whose = (d.details.at(0).join(" "), d.period).map(words => words.clusters().slice(0, calc.min(words.clusters().len(), 60)).join())
#set page(
  paper: head.paper, margin: (x: 18mm, top: 14mm, bottom: 17mm),
  footer: note(whose.join("  ·  ") + h(1fr) + context counter(page).display("1 / 1", both: true)),
)
#set text(font: "DejaVu Sans", size: 8.8pt, fill: ink, lang: head.language, hyphenate: false)
#set par(leading: 0.62em, spacing: 0.95em, linebreaks: "simple")
#show heading: set text(11pt, fill: accent)
#show heading: set block(above: 6mm, below: 2.8mm)

#grid(
  columns: (1fr, auto), align: horizon, column-gutter: 5mm, inset: (bottom: 3mm),
  text(10.5pt, weight: "bold", fill: accent, breakable(head.scheme)),
  if d.logo != "" { image(d.logo, height: 11mm, alt: head.scheme) },
  grid.hline(stroke: 2pt + accent),
)
#block(above: 7mm, below: 3.5mm, text(19pt, weight: "bold", fill: accent, breakable(d.title)))
#text(fill: soft, d.period)

#block(above: 5.5mm, below: 2.6mm, text(11pt, weight: "bold", dir: ltr, breakable(d.name)))
#for line in d.address { breakable(line); linebreak() }
#text(fill: soft, d.details.map(pair => breakable(pair.join(" ")).trim()).join("  ·  "))

#for alert in d.alerts { boxed(alert, stroke: 1.2pt + rgb("#a5402d")) }

// Pensions are filled, and amounts of capital outlined. Labels, figures and remarks each have a
// row, so that the figures stay level.
#let tiles = d.tiles.map(group => group.at(2)).sum(default: ())
#if tiles.len() > 0 {
  let longest-figure = (0, 40, 24, 17, 12).at(calc.min(tiles.len(), 4))
  let tile-row(part, style) = tiles.map(tile => text(fill: if tile.at(3) { white } else { ink }, style(tile.at(part))))
  let edge = 1pt + accent
  block(above: 5.5mm, breakable: false, grid(
    columns: (1fr,) * tiles.len(), column-gutter: 3mm,
    inset: (_, y) => if y == 0 { (bottom: 2mm) } else {
      (x: 3.5mm, top: if y == 1 { 3.2mm } else { 2.4mm }, bottom: if y == 3 { 3.2mm } else { 0mm })
    },
    fill: (x, y) => if y > 0 and tiles.at(x).at(3) { accent },
    stroke: (_, y) => if y > 0 { (x: edge, top: if y == 1 { edge }, bottom: if y == 3 { edge }) },
    ..d.tiles.map(((caption, _, own)) => grid.cell(colspan: own.len(), text(8pt, weight: "bold", fill: accent, caption))),
    ..tile-row(0, words => text(8pt, words)),
    ..tile-row(1, figure => text(if figure.clusters().len() > longest-figure { 10.5pt } else { 14pt }, weight: "bold", figure)),
    ..tile-row(2, words => text(8pt, words)),
  ))
}

#if d.lead != none { paragraphs(d.lead) }

#if d.outlook != none {
  heading(d.outlook.title)
  par(d.outlook.lead)
  block(above: 4mm, below: 4mm, breakable: false, grid(
    columns: (1fr, 1fr), gutter: 8mm,
    ..d.outlook.cases.map(((label, bars)) => grid(
      columns: (auto, 1fr, auto), align: (start + horizon, start + horizon, end + horizon), gutter: 2mm,
      grid.cell(colspan: 3, strong(label)),
      ..bars.enumerate().map(((place, (outcome, figure, share))) => {
        let weight = if place == 1 { "bold" } else { "regular" }
        let fill = if place == 1 { accent } else { accent.lighten(62%) }
        (text(weight: weight, outcome), rect(width: share * 1%, height: 3.2mm, fill: fill), text(weight: weight, figure))
      }).flatten(),
    )),
  ))
  par(note(d.outlook.note))
}

#if d.facts.len() > 0 {
  figures(d.facts.map(((label, figure)) => (label, strong(figure))), ())
  d.fact_notes.map(words => par(note(words))).join()
}

#if d.warning != none { boxed(d.warning, fill: rgb("#fdf5ec"), stroke: (left: 3pt + rgb("#d9822b"))) }

#if d.why != none { paragraphs(d.why) }

// Two tables stand side by side.
#if d.accounts.len() > 0 {
  set text(8pt) if d.accounts.len() > 1
  block(above: 6mm, breakable: false, grid(columns: (2fr, 3fr).slice(0, d.accounts.len()), gutter: 8mm, ..d.accounts.map(account => {
    heading(account.title)
    figures(account.rows, (0, ..account.totals, account.rows.len() - 1))
    account.notes.map(words => par(note(words))).join()
  })))
}

#for part in d.tables {
  heading(part.title)
  par(note(part.note))
  set text(7.4pt)
  set par(leading: 0.45em)
  grid(
    columns: (1fr,) * 5, column-gutter: 5mm,
    ..part.rows.chunks(calc.ceil(part.rows.len() / 5)).map(rows => grid(
      columns: (auto, 1fr), align: (start, end), ..range(2).map(cell => rows.map(row => row.at(cell)).join("\n")),
    )),
  )
}

// The small print runs down two columns of about the same length. It is kept on one page, where
// it can be, since a reader would lose the order of columns that go on overleaf.
#{
  set text(8.3pt)
  show heading: set text(10pt)
  show heading: set block(above: 4.5mm, below: 2.2mm)
  let lengths = d.blocks.map(part => part.texts.map(words => words.len() + 35).sum(default: 0) + 110)
  let longer(count) = calc.max(lengths.slice(0, count).sum(), lengths.slice(count).sum(default: 0))
  let first = range(1, d.blocks.len() + 1).sorted(key: longer).at(0)
  let columns = (d.blocks.slice(0, first), d.blocks.slice(first)).filter(parts => parts.len() > 0)
  block(above: 6mm, breakable: lengths.sum() > 7000, grid(columns: (1fr,) * columns.len(), gutter: 8mm, ..columns.map(parts => parts.map(paragraphs).join())))
}
