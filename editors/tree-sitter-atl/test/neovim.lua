-- Drives the real server and parser from headless Neovim. Run from the top of the project, with atl on the PATH.
local function check()
  dofile("editors/tree-sitter-atl/neovim.lua")
  vim.cmd("filetype plugin indent on | edit examples/supply-chain.atl")

  local function cursor_at(text)
    vim.fn.cursor(1, 1)
    assert(vim.fn.search(text) > 0, text)
    return vim.lsp.util.make_position_params(0, "utf-16")
  end
  local function ask(method, params)
    local _, response = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 20000)))
    return assert(response.result, method)
  end
  local function await(what, condition)
    assert(vim.wait(20000, condition, 20), "waited in vain for " .. what)
  end

  local captures = {}
  local highlights = vim.treesitter.highlighter.active[vim.api.nvim_get_current_buf()]:get_query("atl"):query()
  for id, node in highlights:iter_captures(vim.treesitter.get_parser(0):parse()[1]:root(), 0, 0, -1) do
    local row, first, _, last = node:range()
    captures[vim.fn.getline(row + 1):sub(first + 1, last)] = highlights.captures[id]
  end
  assert(captures.sand == "keyword" and captures.backdoor == "function" and captures["@insider"] == "attribute")

  await("the server", function()
    return next(vim.lsp.get_clients({ bufnr = 0 })) ~= nil
  end)
  assert(ask("hover", cursor_at("backdoor")).contents.value:find("**cost**: 17,500 USD", 1, true))
  assert(ask("definition", cursor_at("take_over_account")).uri:find("lib/accounts.atl$"))
  local whole = { start = { line = 0, character = 0 }, ["end"] = { line = 999, character = 0 } }
  assert(ask("inlayHint", { textDocument = cursor_at("or").textDocument, range = whole })[1].label:find("^noise"))

  -- An emoji before the mistake makes bytes, characters and UTF-16 units all differ.
  -- The step needs values, or the assertions, which run in the background, would report a new error after the fix.
  local step = '    step key "🔑" [cost = 1, time = 1] '
  local row = cursor_at("step steal_key").position.line
  vim.api.nvim_buf_set_lines(0, row, row, true, { step .. "typosqat" })
  await("a diagnostic", function()
    return #vim.diagnostic.get(0) > 0
  end)
  local found = vim.diagnostic.get(0)[1]
  assert(found.code == "unknown-name" and found.lnum == row and found.col == #step)

  local params = cursor_at("typosqat")
  params.range, params.context = { start = params.position, ["end"] = params.position }, { diagnostics = {} }
  vim.lsp.util.apply_workspace_edit(ask("codeAction", params)[1].edit, "utf-16")
  assert(vim.fn.getline(row + 1) == step .. "typosquat")
  await("the error to go", function()
    return #vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR }) == 0
  end)
end

local is_fine, problem = pcall(check)
io.stdout:write(is_fine and "Neovim works with the server and the parser\n" or problem .. "\n")
vim.cmd(is_fine and "qall!" or "cquit!")
