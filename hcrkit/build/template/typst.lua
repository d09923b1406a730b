-- Calls to the functions of scr.typ.

local shared = ...
local LONG_WORD, LONG_CELL = 35, 400 -- characters

local function raw(code) return pandoc.Inlines({ pandoc.RawInline("typst", code) }) end

local function quoted(text)
  local function escape(symbol) return string.format("\\u{%x}", symbol:byte()) end
  return '"' .. text:gsub('[\0-\31"\\{}]', escape) .. '"'
end

local function around(before, blocks, after)
  local open, close = pandoc.RawBlock("typst", before), pandoc.RawBlock("typst", after)
  return pandoc.Blocks({ open }) .. pandoc.Blocks(blocks) .. { close }
end

local function rows(list)
  local result = raw("(")
  for _, row in ipairs(list) do
    result:extend(raw("("))
    for _, cell in ipairs(row.cells) do
      local shaded = "none"
      cell.contents:walk({ Span = function(s)
        if s.classes:includes("shaded") then shaded = quoted(s.classes[2] or "grey") end
      end })
      local long = #pandoc.utils.stringify(cell.contents) > LONG_CELL
      cell.contents:walk({ Str = function(s) long = long or utf8.len(s.text) > LONG_WORD end })
      local fields = "(span: %d, shaded: %s, long: %s, body: ["
      result:extend(raw(fields:format(cell.col_span, shaded, long)))
      result:extend(shared.inlines_of(cell.contents) .. raw("]),"))
    end
    result:extend(raw("),\n"))
  end
  return result .. raw(")")
end

local function table_call(tbl)
  local tall = false
  for _, row in ipairs(tbl.head.rows .. shared.body_rows(tbl)) do
    for _, cell in ipairs(row.cells) do tall = tall or cell.row_span > 1 end
  end
  if tall then return end
  local sides = { AlignRight = "right,", AlignCenter = "center," }
  local aligns = table.concat(tbl.colspecs:map(function(spec) return sides[spec[1]] or "left," end))
  local name = quoted(tbl.attributes.name or "Table")
  return pandoc.Plain(raw("#scr-table(" .. name .. ", (" .. aligns .. "), ") .. rows(tbl.head.rows) .. raw(", ")
    .. rows(shared.body_rows(tbl)) .. raw(")"))
end

-- Tell each table what it is called, such as "Table 3", for the pages on which it continues.
local function name_tables(div)
  if not div.classes:includes("scr-tbl") then return end
  local name = pandoc.utils.stringify(div.content[#div.content].content[1]):gsub("%.$", "")
  return div:walk({ Table = function(tbl)
    local part = tbl.attributes.name
    tbl.attributes.name = part and name .. " " .. part or name
    return tbl
  end })
end

local structure = {
  Table = table_call,
  HorizontalRule = function() return pandoc.RawBlock("typst", "#line(length: 100%)") end,
  CodeBlock = function(block)
    return pandoc.RawBlock("typst", "#raw(block: true, " .. quoted(block.text) .. ")")
  end,
  Code = function(code) return raw("#raw(" .. quoted(code.text) .. ")") end,
  Image = function(picture)
    local sizes = ""
    for _, side in ipairs({ "width", "height" }) do
      local size = picture.attributes[side] or ""
      local pixels = tonumber((size:gsub("px$", "")))
      size = pixels and pixels * 0.75 .. "pt" or size:match("^[%d.]+[%%incmpt]+$")
      sizes = sizes .. (size and ", " .. side .. ": " .. size or "")
    end
    return raw("#scr-image(" .. quoted(picture.src) .. ", "
      .. quoted(pandoc.utils.stringify(picture.caption)) .. sizes .. ")")
  end,
  Math = function(maths)
    local alt = maths.text:gsub("%s+", " ")
    maths.text = maths.text:gsub("\\begin{cases}.-\\end{cases}", function(cases)
      return cases:find("quad") and cases or cases:gsub("&", "&\\quad ") -- Typst leaves no gap
    end)
    return raw("#scr-maths(" .. quoted(alt) .. ")[") .. { maths } .. raw("]")
  end,
  Span = function(span)
    if span.classes:includes("equation") then
      local call = "#scr-equation(" .. span.attributes.number .. ")["
      return raw(call) .. span.content .. raw("] <" .. span.identifier .. ">")
    elseif span.classes:includes("right") then
      return raw("#h(1fr)") .. span.content
    end
  end,
  Div = function(div)
    local style = div.attributes["custom-style"]
    if style then return around("#scr-front(" .. quoted(style) .. ")[", div.content, "]") end
    if div.identifier == "refs" then return div.content end
    local label = div.identifier == "" and "" or "#label(" .. quoted(div.identifier) .. ")"
    if div.classes:includes("scr-pagebreak") then
      return pandoc.RawBlock("typst", "#pagebreak(weak: true)")
    elseif div.classes:includes("scr-landscape") then
      return around("#page(flipped: true)[", div.content, "]")
    elseif div.classes:includes("scr-framed") then
      return around("#scr-framed[", div.content, "]" .. label)
    elseif div.classes:includes("scr-callout") then
      return around("#scr-callout[", div.content, "]" .. label)
    elseif div.classes:includes("scr-grid") then
      local cells = pandoc.Blocks({})
      for _, cell in ipairs(div.content) do cells:extend(around("[", cell.content, "],")) end
      return around("#scr-grid(" .. div.attributes.columns .. ",", cells, ")")
    elseif div.classes:includes("csl-entry") then
      return around("#scr-reference[", div.content, "]" .. label)
    elseif div.classes:includes("scr-fig") or div.classes:includes("scr-tbl") then
      local caption = div.content:remove()
      local call = div.classes:includes("scr-fig") and "#scr-figure[" or "#scr-captioned-table["
      return around(call, { caption }, "][") .. div.content .. { pandoc.RawBlock("typst", "]" .. label) }
    end
  end,
}

-- With every symbol escaped, no text can be read as Typst markup, wherever it stands.
-- A word that may be longer than the line is cut into boxes, between which it can break.
local function escape(str)
  local function escaped(text) return (text:gsub("[!-/:-@[-`{-~]", "\\%0")) end
  if utf8.len(str.text) <= LONG_WORD then return raw(escaped(str.text)) end
  return raw((str.text:gsub("[!-~][!-~]?[!-~]?[!-~]?", function(piece)
    return "#box[" .. escaped(piece) .. "]"
  end)))
end

local function is_equation(inline)
  if inline.t == "Span" then return inline.classes:includes("equation") end
  return inline.t == "Math" and inline.mathtype == "DisplayMath"
end

-- The text before an equation stays on its page, whether or not an empty line parts the two.
local function keep_lead_ins(blocks)
  local result = pandoc.Blocks({})
  local function stick(para) result:extend(around("#block(sticky: true)[", { para }, "]")) end
  for _, block in ipairs(blocks) do
    local at = block.t == "Para" and select(2, block.content:find_if(is_equation))
    local last = result[#result]
    if at == 1 and last and last.t == "Para" and not last.content:find_if(is_equation) then
      stick(result:remove())
    elseif at and at > 1 then
      stick(pandoc.Para({ table.unpack(block.content, 1, at - 1) }))
      block = pandoc.Para({ table.unpack(block.content, at) })
    end
    result:insert(block)
  end
  return result
end

return function(blocks)
  local start = pandoc.RawBlock("typst", "#import " .. quoted(shared.prefix .. "scr.typ") .. ": *\n#show: scr")
  blocks = keep_lead_ins(blocks):walk({ Div = name_tables })
  return pandoc.Blocks({ start }) .. blocks:walk(structure):walk({ Str = escape })
end
