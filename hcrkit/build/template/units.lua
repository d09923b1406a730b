-- A no-break space ties a number to its unit, and to the word that it numbers.

local function set_of(words)
  local set = {}
  for word in words:gmatch("%S+") do set[word] = true end
  return set
end

local MULTIPLES = set_of("thousand million billion trillion")
local UNITS = set_of([[t kt Mt mt kg g lb tonne tonnes ton tons eggs fish mm cm m km nm ha h °C %
  year years yr month months day days]])
local NUMBERED = set_of([[Table Tables Figure Figures Fig. Equation Equations Section Appendix
  Div. Divs. Division Divisions Subarea Doc. No. p. pp.]])

local function is_amount(text) return text:match("%d$") or MULTIPLES[text] end

local function is_unit(inline, text)
  if inline.t == "Math" then return inline.mathtype == "InlineMath" and text:match("^[BF]_") end
  local word = text:match("^[^.,;:!?)/%]]*")
  return UNITS[word] or MULTIPLES[word]
end

local function belong_together(before, after)
  local left = pandoc.utils.stringify(before):gsub("^[(%[]", "")
  local right = pandoc.utils.stringify(after)
  if NUMBERED[left] then return right:match("^%u?%d") end
  return is_amount(left) and is_unit(after, right)
end

local function tie(inlines)
  local changed = false
  for i = 2, #inlines - 1 do
    local is_space = inlines[i].t == "Space" or inlines[i].t == "SoftBreak"
    if is_space and belong_together(inlines[i - 1], inlines[i + 1]) then
      inlines[i] = pandoc.Str("\u{a0}")
      changed = true
    end
  end
  return changed and inlines or nil
end

-- Alt text is never set in lines.
local function skip(picture) return picture, false end

return function(blocks) return blocks:walk({ traverse = "topdown", Image = skip, Inlines = tie }) end
