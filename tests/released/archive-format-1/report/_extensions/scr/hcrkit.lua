-- Call the installed hcrkit, which holds the template, so that this folder never goes out of date.

local path = pandoc.path
local hcrkit = {}

function hcrkit.stop(message)
  io.stderr:write("\nproblem: " .. message .. "\n")
  os.exit(1)
end

-- Where hcrkit prepares an output file's text and pictures, from the project's folder.
function hcrkit.work(output)
  return ".quarto/scr/" .. path.split_extension(path.filename(output))
end

-- The Python that Quarto would use, or else a .venv in the project's folder or above it.
local function python(folder)
  local candidates = pandoc.List({ "python3", "python" })
  if os.getenv("QUARTO_PYTHON") then candidates:insert(1, os.getenv("QUARTO_PYTHON")) end
  repeat
    candidates:insert(path.join({ folder, ".venv", "bin", "python" }))
    candidates:insert(path.join({ folder, ".venv", "Scripts", "python.exe" }))
    local child = folder
    folder = path.directory(folder)
  until folder == child
  local probe = "import importlib.util as u, sys; sys.exit(not (u.find_spec('hcrkit') and u.find_spec('nbconvert')))"
  return candidates:find_if(function(program) return (pcall(pandoc.pipe, program, { "-P", "-c", probe }, "")) end)
    or hcrkit.stop("no Python with hcrkit was found. Activate its environment, or set QUARTO_PYTHON.")
end

function hcrkit.run(project, command, file, work)
  local arguments = { "-P", "-m", "hcrkit.build.quarto", command, file, path.join({ project, work }) }
  if not pcall(pandoc.pipe, python(project), arguments, "") then os.exit(1) end
end

return hcrkit
