#import "common.typ": *
#show: sheet.with("Your walking", 13pt)

#v(4mm)
#text(size: 22pt, weight: "bold")[Your walking, so far]

#content.opening

#for (title, words) in content.sections [
  = #title
  #words
]

#v(5mm)
#set text(size: 10pt)
#if content.charts.len() > 0 { charts(content.charts, 60mm) }

#v(1fr)
#block(width: 100%, inset: 8pt, fill: luma(243), text(size: 11pt, content.closing))
