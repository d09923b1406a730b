-- Put the abstract and appendices in place, and bring divs to the few forms that the writers know.
-- Their classes start with scr-, so that Quarto does not lay them out a second time.

local shared = ...

local function marker(name) return pandoc.Div({}, { class = "scr-" .. name }) end

local function callout(div, kind)
  local title = pandoc.Inlines((kind:gsub("^%l", string.upper)))
  if div.attributes.title then
    title = shared.inlines_of(pandoc.read(div.attributes.title, "markdown-raw_html-raw_tex").blocks)
  elseif div.content[1] and div.content[1].t == "Header" then
    title = div.content:remove(1).content
  end
  div.content:insert(1, pandoc.Para(pandoc.Strong(title)))
  local classes = kind == "important" and "scr-callout scr-framed" or "scr-callout"
  return pandoc.Div(div.content, { id = div.identifier, class = classes })
end

-- Lift extra header rows out of the body, and join equal neighbours in all but the lowest.
local function lift_headers(div)
  local tbl = div.content[1]
  local rows = tbl.head.rows
  for _ = 2, tonumber(div.attributes["header-rows"]) do
    rows:insert(tbl.bodies[1].body:remove(1))
  end
  for r = 1, #rows - 1 do
    local cells = pandoc.List()
    for _, cell in ipairs(rows[r].cells) do
      local last = cells[#cells]
      if last and #cell.contents > 0 and last.contents == cell.contents then
        last.col_span = last.col_span + 1
      else
        cell.alignment = "AlignCenter"
        cells:insert(cell)
      end
    end
    rows[r].cells = cells
  end
  tbl.head.rows = rows
  tbl.colspecs = tbl.colspecs:map(function(spec) return { spec[1] } end)
  return tbl
end

-- Each block is a cell, but for the caption of a figure or a table.
local function grid(div, key)
  local count = math.tointeger(tonumber(div.attributes[key]))
  if not count or count < 1 then
    return shared.problem(key .. '="' .. div.attributes[key] .. '" should be a whole number from 1.')
  end
  local cells, labelled = div.content, div.identifier:match("^fig%-") or div.identifier:match("^tbl%-")
  local caption = labelled and #cells > 1 and cells[#cells].t == "Para" and cells:remove() or nil
  local columns = key == "layout-ncol" and count or math.max(1, math.ceil(#cells / count))
  cells = cells:map(function(cell) return pandoc.Div({ cell }) end)
  local laid_out = pandoc.Div(cells, { class = "scr-grid", columns = tostring(columns) })
  return pandoc.Div({ laid_out, caption }, pandoc.Attr(div.identifier, div.classes))
end

local function plain_form(div)
  if div.classes:includes("frame") then return lift_headers(div) end
  for _, key in ipairs({ "layout-ncol", "layout-nrow" }) do
    if div.attributes[key] then div = grid(div, key) or div end
  end
  for _, class in ipairs(div.classes) do
    if class:match("^callout%-") then div = callout(div, class:sub(9)) end
  end
  if div.classes:includes("pagebreak") then return div.content .. { marker("pagebreak") } end
  if not div.classes:includes("landscape") then return div end
  div.classes = div.classes:filter(function(class) return class ~= "landscape" end)
  local plain = div.identifier == "" and #div.classes == 0
  return pandoc.Div(plain and div.content or { div }, { class = "scr-landscape" })
end

-- The blocks without the divs of a class, and what those divs held.
local function extract(blocks, class)
  local found = pandoc.Blocks({})
  local rest = blocks:walk({ Div = function(div)
    if not div.classes:includes(class) then return end
    found:extend(div.content)
    return {}
  end })
  return rest, found
end

-- A heading marked as an appendix stands for its whole section.
local function appendix_sections(blocks)
  local result, section, level = pandoc.Blocks({}), nil, 0
  local function close()
    if section then result:insert(pandoc.Div(section, { class = "appendix" })) end
    section = nil
  end
  for _, block in ipairs(blocks) do
    if block.t == "Header" and block.level <= level then close() end
    if block.t == "Header" and not section and block.classes:includes("appendix") then
      section, level, block.classes = pandoc.Blocks({}), block.level, {}
    end
    (section or result):insert(block)
  end
  close()
  return result
end

local function new_page(para)
  local text = #para.content == 1 and para.content[1].text
  if para.content[1] and para.content[1].t == "Str" and text == "\\newpage" then return marker("pagebreak") end
end

return function(blocks)
  local abstract, appendices
  blocks, abstract = extract(blocks:walk({ Div = plain_form, Para = new_page }), "abstract")
  blocks, appendices = extract(appendix_sections(blocks), "appendix")
  local front = pandoc.Blocks({})
  while blocks[1] and blocks[1].t == "Div" and blocks[1].attributes["custom-style"] do
    front:insert(blocks:remove(1))
  end
  if #abstract > 0 then
    front:insert(pandoc.Header(1, "Abstract", { id = "scr-abstract", class = "front" }))
    front:extend(abstract)
  end
  if shared.format == "html" and not shared.settings.sheet then front:insert(marker("contents")) end
  if #appendices > 0 then
    appendices:insert(1, pandoc.Div({}, pandoc.Attr("", { "scr-pagebreak", "scr-appendices" })))
  end
  return front .. blocks .. appendices
end
