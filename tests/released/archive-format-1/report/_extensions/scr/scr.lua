-- The SCR format. hcrkit exports the notebook and lays it out, as it does without Quarto.

local hcrkit = dofile(pandoc.path.join({ pandoc.path.directory(PANDOC_SCRIPT_FILE), "hcrkit.lua" }))

function Pandoc(doc)
  local input, project = quarto.doc.input_file, quarto.project.directory
  local work, prefix = ".", ""
  if doc.meta["scr-done"] or not (doc.meta["scr-prepared"] or input:match("%.ipynb$")) then return end
  if not (FORMAT == "typst" or FORMAT == "docx" or FORMAT:match("^html")) then
    hcrkit.stop("a report cannot be written as " .. FORMAT .. ". Use --to typst (for a PDF), html or docx.")
  end
  if not doc.meta["scr-prepared"] then
    if not project then hcrkit.stop("the SCR format needs the _quarto.yml that `hcrkit init` writes.") end
    work = hcrkit.work(quarto.doc.output_file)
    hcrkit.run(project, "prepare", input, work)
    work, prefix = pandoc.path.join({ project, work }), quarto.project.offset:gsub("\\", "/") .. "/" .. work .. "/"
  end
  doc.blocks = pandoc.system.with_working_directory(work, function()
    return assert(loadfile("main.lua"))(prefix)
  end)
  -- Quarto takes a title from the first heading, and the report has a title block of its own.
  for _, key in ipairs({ "title", "subtitle", "author", "date", "abstract" }) do doc.meta[key] = nil end
  doc.meta.pagetitle, doc.meta["scr-done"] = "report", true
  return doc
end
