-- Resolve citations, add the list of works, and settle the levels of the headings.

local shared = ...

local function place_references(blocks, list)
  local placed = false
  blocks = blocks:walk({ Div = function(div)
    if div.identifier ~= "refs" then return end
    placed = true
    return list
  end })
  if placed then return blocks end
  local at, top, last = nil, 6, #blocks
  for i, block in ipairs(blocks) do
    if block.t == "Header" and not block.classes:includes("front") then
      top = math.min(top, block.level)
      if pandoc.utils.stringify(block):lower() == "references" then at = i end
    elseif block.t == "Div" and block.classes:includes("scr-appendices") then
      last = i - 1
    end
  end
  if not at then
    at = last + 1
    blocks:insert(at, pandoc.Header(top, "References", { id = "scr-references" }))
  end
  blocks:insert(at + 1, list)
  return blocks
end

-- Citeproc is given the citations alone, as it is slow on a whole document.
local function cite_works(blocks)
  local cites = pandoc.List()
  blocks:walk({ Cite = function(cite) cites:insert(cite) end })
  local doc = pandoc.Pandoc(cites:map(function(cite) return pandoc.Plain(cite) end), { ["link-citations"] = true, lang = "en-GB" })
  if #shared.settings.bibliography > 0 then
    doc.meta.bibliography, doc.meta.csl = shared.settings.bibliography, "citations.csl"
  end
  local read, works = pcall(pandoc.utils.references, doc)
  if not read then
    local why = tostring(works):gsub("%s+", " "):gsub("references%d+%.bib", "")
    shared.problem("a file of document.bibliography is not valid BibTeX: " .. why)
    return blocks
  end
  local known, complete = {}, true
  for _, work in ipairs(works) do known[work.id] = true end
  for _, cite in ipairs(cites) do
    for _, citation in ipairs(cite.citations) do
      if not known[citation.id] then
        complete = false
        shared.problem("@" .. citation.id .. " is not in document.bibliography. "
          .. "Add it there, or write \\@ for a plain @.")
      end
    end
  end
  if not complete or #works == 0 then return blocks end
  local done, at = dofile("notes.lua").cited(doc, works).blocks, 0
  local function written()
    at = at + 1
    return done[at]:walk({ Cite = function(cite) return cite.content end }).content
  end
  return place_references(blocks:walk({ Cite = written }), done[#done])
end

-- A tagged PDF may skip no heading level, whichever level the notebook starts from.
local function close_gaps(blocks)
  local open = {}
  return blocks:walk({ Header = function(header)
    if header.classes:includes("front") then return end
    while #open > 0 and open[#open] >= header.level do table.remove(open) end
    table.insert(open, header.level)
    header.level = #open
    return header
  end })
end

return function(blocks) return close_gaps(cite_works(blocks)) end
