-- After Quarto has rendered: style the Word file, finish the page, and tidy up.

local hcrkit = dofile(pandoc.path.join({ pandoc.path.directory(PANDOC_SCRIPT_FILE), "hcrkit.lua" }))
local project = pandoc.system.get_working_directory()

for output in (os.getenv("QUARTO_PROJECT_OUTPUT_FILES") or ""):gmatch("[^\r\n]+") do
  local work = hcrkit.work(output)
  if not output:match("%.pdf$") and pcall(pandoc.system.list_directory, work) then
    hcrkit.run(project, "finish", output, work)
    -- Quarto's scripts, which the finished page does not use.
    pcall(pandoc.system.remove_directory, pandoc.path.split_extension(output) .. "_files/libs", true)
    pcall(pandoc.system.remove_directory, pandoc.path.split_extension(output) .. "_files")
  end
end
pcall(pandoc.system.remove_directory, ".quarto/scr", true)
