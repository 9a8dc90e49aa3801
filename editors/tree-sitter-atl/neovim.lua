-- Sets up Neovim: dofile("PATH/editors/tree-sitter-atl/neovim.lua") in init.lua.
local here = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h")
local parser = here .. "/atl.so"
local language, query = require("vim.treesitter.language"), require("vim.treesitter.query")

vim.opt.runtimepath:append(here .. "/../vim")
vim.cmd("runtime ftdetect/atl.vim")

-- Without the built parser, the Vim syntax gives the colours.
local function highlight(buffer)
  if vim.fn.filereadable(parser) == 0 then
    return
  end
  local highlights = table.concat(vim.fn.readfile(here .. "/queries/highlights.scm"), "\n")
  if language.add then
    language.add("atl", { path = parser })
    query.set("atl", "highlights", highlights)
  else -- before Neovim 0.9
    language.require_language("atl", parser)
    query.set_query("atl", "highlights", highlights)
  end
  vim.treesitter.highlighter.new(vim.treesitter.get_parser(buffer, "atl"))
end

local client
local function attach(buffer)
  local config = { name = "atl", cmd = { "atl", "lsp" }, root_dir = vim.fn.getcwd() }
  if vim.lsp.start then
    vim.lsp.start(config)
  else -- before Neovim 0.8
    client = client or vim.lsp.start_client(config)
    vim.lsp.buf_attach_client(buffer, client)
  end
  if type(vim.lsp.inlay_hint) == "table" then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
end

vim.api.nvim_create_autocmd("FileType", {
  pattern = "atl",
  callback = function(event)
    highlight(event.buf)
    attach(event.buf)
  end,
})
