-- Keep or drop the passages that apply only sometimes, or to some formats.

local shared = ...
local FORMATS = { html = "html", pdf = "typst", typst = "typst", docx = "docx" }

local function take_class(element, name)
  local _, at = element.classes:find(name)
  return at and element.classes:remove(at)
end

local function take_attribute(element, name)
  local value = element.attributes[name]
  if value then element.attributes[name] = nil end
  return value
end

local function format_matches(element)
  local matches = true
  for key, wanted in pairs({ ["when-format"] = true, ["unless-format"] = false }) do
    local name = take_attribute(element, key)
    if name and not FORMATS[name] then
      shared.problem(key .. '="' .. name .. '" should be pdf, html or docx.')
    end
    if name and (FORMATS[name] == shared.format) ~= wanted then matches = false end
  end
  return matches
end

local function applies(element)
  local when = take_attribute(element, "when") or "True"
  if when ~= "True" and when ~= "False" and when ~= "" then
    shared.problem('when="' .. when .. '" should be True or False.')
  end
  if when ~= "True" or take_class(element, "hidden") then return false end
  local hidden = take_class(element, "content-hidden")
  if not hidden and not take_class(element, "content-visible") then return true end
  local matches = format_matches(element)
  for key in pairs(element.attributes) do
    if key:match("^when%-") or key:match("^unless%-") then
      shared.problem(key .. " is not supported. Use when, when-format or unless-format.")
    end
  end
  if hidden then return not matches end
  return matches
end

local function is_plain(div)
  return div.identifier == "" and #div.classes == 0 and #div.attributes == 0
end

local run_on = dofile("paragraphs.lua")
local filter = { traverse = "topdown" }

function filter.Div(element)
  if not applies(element) then return {} end
  take_class(element, "advice-sheet") -- sheet.py has parted the two documents
  if take_class(element, "paragraph") or element.classes:includes("abstract") then
    element.content = run_on(element.content, applies, is_plain)
  end
  if is_plain(element) then return element.content:walk(filter), false end
  return element
end

function filter.Span(span) return applies(span) and span or {} end

filter.CodeBlock, filter.Code, filter.Link = filter.Span, filter.Span, filter.Span

return function(blocks) return blocks:walk(filter) end
