-- A work's `note`, or one in square brackets in its title, goes to the end of its entry.
-- citations.lua calls this, and JupyterLab's views run it as a filter.

local function without_note(title)
  local text = pandoc.utils.stringify(title)
  local note = text:match("%b[]$")
  if not note then return title end
  if note == text then return nil, note end
  -- Words and spaces go from the end, so that what is left keeps its italics and capitals.
  local keep = #text:sub(1, -#note - 1):gsub("%s+$", "")
  local function cut(inline)
    local part = pandoc.utils.stringify(inline)
    local room = keep
    keep = keep - #part
    if room <= 0 then return {} end
    if room < #part then return pandoc.Str(part:sub(1, room)) end
  end
  return title:walk({ traverse = "topdown", Str = cut, Space = cut, SoftBreak = cut }), note
end

local function cited(doc, works)
  local notes = {}
  for _, work in ipairs(works) do
    if work.title then work.title, notes["ref-" .. work.id] = without_note(pandoc.Inlines(work.title)) end
    if work.note then -- the style would leave it out
      local in_title = notes["ref-" .. work.id]
      local note = "[" .. pandoc.utils.stringify(work.note) .. "]"
      notes["ref-" .. work.id] = in_title and in_title .. " " .. note or note
      work.note = nil
    end
  end
  doc.meta.references, doc.meta.bibliography = works, nil
  return pandoc.utils.citeproc(doc):walk({ Div = function(entry)
    local note = notes[entry.identifier]
    if not note then return end
    entry.content[#entry.content].content:extend(pandoc.Inlines(" " .. note))
    return entry
  end })
end

return { cited = cited, Pandoc = function(doc) return cited(doc, pandoc.utils.references(doc)) end }
