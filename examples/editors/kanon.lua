-- Neovim 0.7 or later: copy this file to ~/.config/nvim/plugin/kanon.lua.
local config = { name = "kanon", cmd = { "kanon", "lsp" } }
local client

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = { "*.eo", "*.rare", "*.test" },
  callback = function(event)
    vim.bo[event.buf].filetype = "eunoia"
    vim.bo[event.buf].commentstring = "; %s"
    vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
    vim.cmd("setlocal iskeyword+=$,@-@,:,.,-")
    if vim.lsp.start then
      vim.lsp.start(config)
    else
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})
