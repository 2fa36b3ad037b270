-- Follows the set-up of docs/editors.md, types a mistake without saving it, and prints what the server says.
local function ask(method, line, character)
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = line, character = character } }
  local _, reply = next(vim.lsp.buf_request_sync(0, method, params, 30000))
  return reply.result
end

local ok, fault = pcall(function()
  dofile("init.lua")
  vim.cmd("edit main.hcl")
  vim.api.nvim_buf_set_lines(0, -1, -1, false, { 'filter "f" {', "  /* 😀 */ hihg = 3", "  input = ", "}" })
  assert(vim.wait(30000, function() return #vim.diagnostic.get(0) > 0 end), "no diagnostics")
  for _, item in ipairs(ask("textDocument/completion", 3, 10)) do
    io.write("completion ", item.label, "\n")
  end
  io.write("hover ", ask("textDocument/hover", 1, 2).contents.value, "\n")
  vim.api.nvim_buf_set_lines(0, 3, 4, false, { "  input = simulate.s" })
  assert(vim.wait(30000, function()
    local first = vim.diagnostic.get(0)[1]
    return first and first.message:find("hihg") and io.write("diagnostic ", first.lnum, ":", first.col, " ", first.message, "\n") and true
  end), "no word of the argument")
end)
io.write(ok and "" or fault)
vim.cmd(ok and "qall!" or "cquit")
