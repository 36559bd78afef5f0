#import "common.typ": *
#show: sheet.with("GaitChart summary", 9pt)

#if content.cautions.len() > 0 {
  block(width: 100%, inset: 5pt, stroke: (left: 2pt + rgb("#E69F00")), fill: rgb("#FDF5E3"), {
    strong[Read these results with caution]
    list(..content.cautions)
  })
}

#text(size: 10.5pt, list(..content.sentences))

#if content.attention.len() > 0 {
  block(width: 100%, inset: 5pt, stroke: (left: 2pt + rgb("#B03A00")), fill: rgb("#FCF1EA"), {
    for (rule, seen) in content.attention [#strong(rule + ":") #seen \ ]
  })
}
#if content.remarks != "" { small(content.remarks) }

#if content.changes.rows.len() > 0 [
  = #content.changes_title
  #rows-of(content.changes)
  #small(content.changes_note)
]

#if content.trajectories.len() > 0 [
  = Recovery so far
  #charts(content.trajectories, 34mm)
  #small(content.trajectories_note) #metadata(none) <charts>
]

#if content.visit_charts.len() + content.settings.rows.len() > 0 [
  // Where cautions have pushed the recovery's charts onto page 2, this visit's charts make way.
  #context {
    let spilled = content.trajectories.len() > 0 and locate(<charts>).page() > 1
    if content.trajectories.len() > 0 and not spilled { pagebreak(weak: true) }
    heading(content.visit_title)
    if content.visit_charts.len() > 0 and not spilled { charts(content.visit_charts, 36mm) }
  }
  #rows-of(content.settings)
  #small(content.settings_note)
]

#if content.questionnaires.rows.len() > 0 [
  = Questionnaires
  #rows-of(content.questionnaires)
  #small(content.questionnaires_note)
]

#v(1fr)
#line(length: 100%, stroke: 0.3pt + grey)
#for (label, words) in content.foot { block(spacing: 0.55em, small[#strong(label) #words]) }
