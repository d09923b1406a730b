-- In an abstract or a .paragraph div, the text runs on across the edges of each passage.
-- views/paragraphs.py does the same for JupyterLab.

local EDGE = "edge"

local function is_prose(block)
  if not block or (block.t ~= "Para" and block.t ~= "Plain") then return false end
  return not block.content:find_if(function(inline) return inline.mathtype == "DisplayMath" end)
end

-- The blocks that apply, with EDGE where a passage began, ended or was left out.
local function flattened(blocks, applies, is_plain)
  local flat = pandoc.List()
  for _, block in ipairs(blocks) do
    if block.t ~= "Div" then
      flat:insert(block)
    elseif not applies(block) then
      flat:insert(EDGE)
    elseif is_plain(block) then
      flat:insert(EDGE)
      flat:extend(flattened(block.content, applies, is_plain))
      flat:insert(EDGE)
    else
      flat:insert(block)
    end
  end
  return flat
end

return function(blocks, applies, is_plain)
  local result, at_edge = pandoc.Blocks({}), false
  for _, block in ipairs(flattened(blocks, applies, is_plain)) do
    if block == EDGE then
      at_edge = true
    else
      if at_edge and is_prose(result[#result]) and is_prose(block) then
        block = pandoc.Para(result:remove().content .. { pandoc.Space() } .. block.content)
      end
      result:insert(block)
      at_edge = false
    end
  end
  return result
end
