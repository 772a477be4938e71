-- Works on a rule in Neovim, with the set-up of examples/editors. `.ci/neovim` runs this on a copy of average.eo.

local function wait(what, condition)
  assert(vim.wait(120000, condition, 10), "never happened: " .. what .. " " .. vim.inspect(vim.diagnostic.get()))
  print("ok: " .. what .. "\n")
end

local function has(code, buffer)
  for _, diagnostic in ipairs(vim.diagnostic.get(buffer)) do
    if (diagnostic.code or diagnostic.message):find(code, 1, true) then
      return diagnostic
    end
  end
end

local function text()
  return table.concat(vim.api.nvim_buf_get_lines(0, 0, -1, true), "\n")
end

local function go_to(pattern)
  assert(vim.fn.search(pattern, "cw") > 0, pattern)
end

local function ask(method)
  local parameters = vim.lsp.util.make_position_params(0, "utf-16")
  parameters.context = method == "references" and { includeDeclaration = true } or nil
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, 120000)))
  return assert(answer.result, vim.inspect(answer))
end

local function run()
  vim.cmd("edit average.eo")
  local rules = vim.api.nvim_get_current_buf()
  local original = text()
  wait("the server starts", function()
    local _, client = next((vim.lsp.get_clients or vim.lsp.get_active_clients)())
    return client and client.initialized
  end)

  vim.fn.append("$", { "(define open () (not true)", "(define |𝔸é| () (nto true))" })
  wait("errors as one types, past a broken command", function()
    return has("parenthesis", rules) and has("nto", rules)
  end)
  local mark = has("nto", rules)
  assert(vim.fn.getline(mark.lnum + 1):sub(mark.col + 1, mark.end_col) == "nto")
  vim.cmd("$-1 delete | $ substitute/nto/not/")
  wait("mended errors go", function()
    return #vim.diagnostic.get(rules) == 0
  end)
  vim.cmd("$ delete")

  go_to("mean_between")
  local hover = ask("hover").contents.value
  assert(hover:find("lies between them", 1, true) and hover:find("**unknown**", 1, true), hover)
  assert(#ask("references") >= 3)
  assert(ask("documentSymbol")[1].name == "mean_between")
  go_to([[eo::type\zsof]])
  assert(ask("completion").items[1].label == "eo::typeof")
  print("ok: hover, references, outline and completion\n")

  vim.cmd("% substitute/^ *//")
  assert(text() ~= original)
  local format = vim.lsp.buf.format or vim.lsp.buf.formatting
  format()
  wait("formatting", function()
    return text() == original
  end)

  vim.cmd([[% substitute/:premises ((< x y))/:premises ((<= x y))/ | write]])
  wait("a failed test and a counterexample on save", function()
    return has("test", rules) and has("unsound", rules) and has("test", vim.fn.bufnr("average.test"))
  end)
  vim.cmd([[% substitute/:premises ((<= x y))/:premises ((< x y))/ | write]])
  wait("they go on the next save", function()
    return #vim.diagnostic.get() == 0
  end)

  go_to([[(\zsand]])
  vim.lsp.buf.definition()
  wait("go to a definition in a bundled file", function()
    return vim.api.nvim_get_current_buf() ~= rules and vim.fn.expand("<cword>") == "and"
  end)
  assert(vim.fn.getline("."):find("(declare-const and", 1, true) and vim.bo.readonly)
  assert(ask("hover").contents.value:find("declare-const and", 1, true))
end

local passed, failure = xpcall(run, debug.traceback)
print(passed and "Neovim: passed\n" or failure .. "\n")
vim.cmd(passed and "qall!" or "cquit")
