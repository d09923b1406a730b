title: Scientific Council Research document
author: hcrkit
version: 1.0.0
quarto-required: ">=1.7.0"
contributes:
  formats:
    common:
      filters:
        - {at: pre-ast, path: scr.lua}
      shift-heading-level-by: 0
      wrap: none
    typst:
      template: body.typ
    html:
      minimal: true
      embed-resources: false # it would fetch scripts; hcrkit embeds the pictures
      html-math-method: mathml
    docx: default
