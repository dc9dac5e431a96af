// The PDF pack's layout. All text arrives as JSON strings, which Typst never evaluates.
#let pack = json(bytes(sys.inputs.pack))
#let (ink, muted, blue, pale, rule) = ("#1f2933", "#5f6b7a", "#0b6aa8", "#f3f5f8", "#d9dee5").map(rgb)

#set document(title: pack.title, author: pack.author)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink, ligatures: false)
#set par(leading: 0.55em, spacing: 0.9em)
#set page(paper: "a4", margin: (x: 1.7cm, top: 1.8cm, bottom: 2cm))
#show heading.where(level: 1): set text(size: 15pt, fill: blue)
#show heading.where(level: 1): set block(below: 0.7em)
#show heading.where(level: 2): set text(size: 11.5pt)
#show heading.where(level: 2): set block(below: 0.7em)

// A long name may break anywhere; a checksum stays in one piece.
#let (long-word, checksum) = ("\\S{26,}", "^[0-9a-f]{64}$").map(regex)
#let comparison = regex("\\bp [=<] \\d")
#let unbroken(words) = words.replace(comparison, found => found.text.replace(" ", "\u{a0}"))
#let plain(words) = unbroken(words).replace(long-word, found => {
  if found.text.match(checksum) != none { found.text } else {
    found.text.clusters().chunks(8).map(chunk => chunk.join()).join("\u{200b}")
  }
})
#let small(words) = if words != "" { text(size: 7pt, fill: muted, plain(words)) }
#let title(words) = block(sticky: true, below: 0.6em, strong(plain(words)))

#let key-figures(figures) = if figures.len() > 0 {
  grid(
    columns: (1fr,) * if figures.len() <= 5 { figures.len() } else { 4 },
    gutter: 5pt,
    ..figures.map(figure => grid.cell(
      breakable: false,
      fill: pale,
      inset: 6pt,
      stroke: (top: 1.5pt + rgb(if figure.colour == none { "#9aa5b1" } else { figure.colour })),
      stack(
        spacing: 5pt,
        text(size: 7pt, plain(figure.label)),
        text(size: 12pt, weight: "bold", figure.value),
        small(figure.detail),
      ),
    )),
  )
}

#let badge(lit, width: auto) = {
  let (back, front) = pack.lights.at(lit.level).map(rgb)
  let words = text(size: 0.8em, weight: "bold", fill: front, lit.badge)
  box(width: width, fill: back, radius: 2pt, inset: (x: 3pt), outset: (y: 2.5pt), align(center, words))
}

#let findings(found) = grid(
  columns: (5.2em, 1fr),
  column-gutter: 0.7em,
  row-gutter: 0.95em,
  ..found
    .map(finding => if finding.level == none { grid.cell(colspan: 2, plain(finding.text)) } else {
      (badge(finding, width: 100%), plain(finding.text))
    })
    .flatten(),
)

#let chart(found) = block(breakable: false, {
  title(found.title)
  image(bytes(found.svg), format: "svg", width: 100%)
  small(found.caption)
})

#let data-table(found) = block(above: 1.4em, breakable: found.breakable, {
  title(found.title)
  if found.rows.len() > 0 {
    set text(size: 7.3pt)
    table(
      columns: found.widths.map(width => width * 1fr),
      align: found.numeric.map(numeric => if numeric { right } else { left }),
      inset: (at, _) => (left: if at > 0 and not found.numeric.at(at) { 8pt } else { 3pt }, right: 3pt, y: 4pt),
      stroke: (_, row) => (bottom: if row == 0 { 0.7pt + muted } else { 0.4pt + rule }),
      table.header(..found.header.map(name => table.cell(align: bottom, strong(plain(name))))),
      ..found.rows.flatten().zip(found.levels.flatten()).map(((words, level)) => if level == none { plain(words) } else {
        text(weight: "bold", fill: rgb(pack.lights.at(level).last()), words)
      }),
    )
  }
  block(above: 0.6em, small(found.caption))
})

#let remark(heading, words) = if words.trim() != "" {
  block(width: 100%, inset: 8pt, stroke: (left: 2pt + blue), fill: pale, [#strong(heading) \ #plain(words)])
}

// The findings stand beside the chart as far as they fit there, and go on below it.
#let opening(section) = {
  if section.headline != "" { block(text(size: 1.15em, plain(section.headline))) }
  key-figures(section.figures)
  v(0.4em)
  if section.chart == none { findings(section.findings) } else if section.wide {
    chart(section.chart)
    findings(section.findings)
  } else {
    layout(size => {
      let half = size.width / 2 - 7pt
      let room = measure(chart(section.chart), width: half).height
      let counts = range(section.findings.len() + 1)
      let beside = counts.filter(n => measure(findings(section.findings.slice(0, n)), width: half).height <= room).last()
      grid(columns: (half, half), gutter: 14pt, chart(section.chart), findings(section.findings.slice(0, beside)))
      findings(section.findings.slice(beside))
    })
  }
  if section.more > 0 { block(small(str(section.more) + " more findings, none worse than these, stand in their sections.")) }
}

#let verdict(story, body) = {
  let (back, front) = pack.lights.at(story.level).map(rgb)
  block(width: 100%, fill: back, inset: 1.1em, radius: 3pt, text(fill: front, body))
}

#let themes(found) = table(
  columns: (9em, 7em, 1fr, 14em),
  align: horizon,
  inset: (x: 3pt, y: 0.75em),
  stroke: (_, _) => (bottom: 0.4pt + rule),
  ..found
    .map(theme => (
      strong(theme.title),
      stack(spacing: 0.7em, badge(theme, width: 5.2em), ..(small(theme.beside),).filter(each => each != none)),
      [#plain(theme.sentence) #if theme.then != "" [\ #small(theme.then)]],
      if theme.figure == none [] else [
        #text(size: 1.3em, weight: "bold", theme.figure.value) \
        #small((theme.figure.label, theme.figure.detail).filter(words => words != "").join(" · "))
      ],
    ))
    .flatten(),
)

#let told(story) = {
  verdict(story, [#text(size: 1.25em, weight: "bold", plain(story.headline)) #if story.basis != "" [\ #text(fill: ink, plain(story.basis))]])
  remark("The validator's reason", story.reason)
  remark("Conclusion", pack.conclusion)
  themes(story.themes)
  for each in story.lists {
    block(above: 1.8em, below: 1em, sticky: true, text(size: 1.1em, strong(each.title)))
    findings(each.points)
  }
}

#let contents = block(above: 3.2em, {
  set text(size: 9.5pt)
  show outline.entry: set block(above: 0.9em)
  outline(title: "Contents", depth: 1)
})

#page({
  v(if pack.summary == none { 28% } else { 6% })
  text(size: if pack.title.len() > 120 { 16pt } else { 26pt }, weight: "bold", fill: blue, plain(pack.title))
  line(length: 100%, stroke: 1pt + rule)
  for words in pack.cover { block(text(size: 12pt, plain(words))) }
  if pack.story != none {
    v(1cm)
    verdict(pack.story, [#text(size: 16pt, weight: "bold")[Verdict: #pack.story.badge] #h(1em) #text(size: 11pt, pack.story.beside)])
  }
  if pack.summary != none { contents }
})

#set page(footer: context {
  let name = pack.title.clusters()
  small(name.slice(0, calc.min(name.len(), 90)).join(default: ""))
  h(1fr)
  small(counter(page).display("1 / 1", both: true))
})

#let whole(chapter) = {
  // A section's opening stays on one page, unless it is too long for that.
  let said = chapter.remarks.map(each => each.last()).join("\n", default: "")
  let long = said.len() > 900 or said.split("\n").len() > 12 or chapter.findings.len() > 16
  let bare = chapter.chart == none and chapter.findings + chapter.figures + chapter.remarks == ()
  block(above: if chapter.depth == 1 { 2.6em } else { 1.6em }, breakable: long, sticky: bare, {
    heading(level: chapter.depth, chapter.title)
    if chapter.lead != none {
      block(text(size: 1.15em, [#badge(chapter.lead) #h(0.3em) #plain(chapter.lead.text)]))
    }
    opening(chapter)
    for each in chapter.remarks { remark(..each) }
  })
  for shown in chapter.blocks {
    if "table" in shown { data-table(shown.table) } else {
      block(above: 1.4em, grid(columns: (1fr,) * shown.across, gutter: 14pt, ..shown.charts.map(chart)))
    }
  }
}

#if pack.summary == none {
  whole(pack.chapters.first())
  contents
  for chapter in pack.chapters.slice(1) { pagebreak(); whole(chapter) }
} else [
  = Summary
  // The type shrinks a little, if that is what keeps the summary to one page.
  #layout(size => {
    let summary(points) = text(size: points, if pack.story != none { told(pack.story) } else {
      remark("Conclusion", pack.conclusion)
      opening(pack.summary)
    })
    let fits = (9.5pt, 8.5pt, 8pt, 7.5pt, 7pt).find(points => measure(summary(points), width: size.width).height < size.height - 34pt)
    summary(if fits == none { 7.5pt } else { fits })
  })

  #pagebreak(weak: true)
  #for chapter in pack.chapters { whole(chapter) }

  #block(above: 3.2em, sticky: true, heading("Appendix: methods and sources"))
  #for chapter in pack.methods {
    heading(level: 2, chapter.title)
    for words in chapter.method { par(words) }
    for source in chapter.sources { par(small(source)) }
  }

  #block(above: 3.2em, sticky: true)[= Appendix: how to reproduce this pack]
  #data-table(pack.provenance)
]
