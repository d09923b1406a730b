-- Read report.md from the current folder, and return its blocks, ready for the format being written.
-- The argument is how the writer will reach this folder: empty, or a path that ends in a slash.

-- Stray backslashes and rules of dashes are text, not TeX to drop or metadata to obey.
local READER = "markdown-raw_tex-yaml_metadata_block-pandoc_title_block-implicit_header_references"
local STEPS = { "passages", "raw", "checks", "structure", "pictures", "references", "citations", "units" }
local LOST_NOTES = { DuplicateNoteReference = "is written twice.", NoteDefinedButNotUsed = "is not used." }
local END = "END-OF-REPORT"

local function read(name)
  local file = assert(io.open(name, "rb"))
  local text = file:read("a")
  file:close()
  return text
end

local problems = pandoc.List()
local shared = {
  prefix = ...,
  format = FORMAT:match("html") or FORMAT,
  settings = pandoc.json.decode(read("document.json"), false),
}

function shared.problem(text)
  if not problems:includes(text) then problems:insert(text) end
end

function shared.inlines_of(blocks)
  return pandoc.utils.blocks_to_inlines(blocks, { pandoc.LineBreak() })
end

function shared.body_rows(tbl)
  local rows = pandoc.List()
  for _, body in ipairs(tbl.bodies) do rows:extend(body.head .. body.body) end
  return rows .. tbl.foot.rows
end

function shared.opening(element)
  local text = pandoc.utils.stringify(element)
  return '"' .. text:sub(1, (utf8.offset(text, 41) or #text + 1) - 1) .. '"'
end

local warnings, doc = pandoc.log.silence(function()
  return pandoc.read(read("report.md") .. "\n\n" .. END .. "\n", READER)
end)
for _, warning in ipairs(pandoc.json.decode(pandoc.json.encode(warnings), false)) do
  local loss = LOST_NOTES[warning.type]
  if loss then shared.problem("the footnote [^" .. (warning.key or warning.contents) .. "] " .. loss) end
end

-- A div that is never closed takes in all that follows, and might hide it.
local blocks = doc.blocks
local last = blocks:remove()
if pandoc.utils.stringify(last) ~= END then
  shared.problem("the div that starts with " .. shared.opening(last) .. " is never closed. Add :::.")
end

for _, step in ipairs(STEPS) do blocks = assert(loadfile(step .. ".lua"))(shared)(blocks) end
for _, problem in ipairs(problems) do io.stderr:write("\nproblem: " .. problem .. "\n") end
if #problems > 0 then os.exit(1) end
return assert(loadfile(shared.format .. ".lua"))(shared)(blocks)
