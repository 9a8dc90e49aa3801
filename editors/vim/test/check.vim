" Run from the top of the project: vim -Nu NONE -es -S editors/vim/test/check.vim
set encoding=utf-8 noswapfile hidden
set runtimepath^=editors/vim
filetype plugin indent on
syntax on

function! s:Group(text) abort
  call cursor(1, 1)
  let [line, column] = searchpos('\V\C' . escape(a:text, '\'), 'c')
  return line == 0 ? 'not found' : synIDattr(synID(line, column, 1), 'name')
endfunction

try
  edit sample.atl
  call assert_equal('atl', &filetype)
  call setline(1, ['/// About', 'SAND größe "a \n \q step" @T1.x { // or', 'atleast 2 pair { order9, counter Defense d [p = 35%] } /* and */ }', 'assert x < inf without y'])
  for [s:text, s:group] in items({
        \ '/// About': 'atlDescription', 'SAND': 'atlGate', 'größe': 'atlName', '\n': 'atlEscape', '\q': 'atlBadEscape',
        \ 'step': 'atlString', '.x': 'atlTag', 'or': 'atlComment', '2': 'atlThreshold', 'pair': 'atlName', 'order9': '', '9': '',
        \ 'counter': 'atlCounter', 'Defense': 'atlLeaf', '%': 'atlNumber', 'and': 'atlComment', 'assert': 'atlStatement',
        \ 'inf': 'atlConstant', 'without': 'atlClause'})
    call assert_equal(s:group, s:Group(s:text), s:text)
  endfor

  call setline(1, ['impact harm: number', 'matrix a, b {}', 'planned @later', 'or { impact, matrix x, planned y }'])
  for [s:text, s:group] in items({
        \ 'impact harm': 'atlDeclaration', 'harm': 'atlName', 'matrix a': 'atlDeclaration', 'planned @': 'atlStatement',
        \ 'impact,': '', 'matrix x': '', 'planned y': ''})
    call assert_equal(s:group, s:Group(s:text), s:text)
  endfor

  call setline(1, ['template door(lock) step a [cost = 1..25]', 'or { template }', '', ''])
  for [s:text, s:group] in items({'template d': 'atlDeclaration', 'door': 'atlName', '..': 'atlRange', '25': 'atlNumber', 'template }': ''})
    call assert_equal(s:group, s:Group(s:text), s:text)
  endfor

  call setline(1, ['semantics routes', 'or db += { semantics, hop(a) }'])
  for [s:text, s:group] in items({'semantics r': 'atlStatement', 'db': 'atlName', 'semantics,': ''})
    call assert_equal(s:group, s:Group(s:text), s:text)
  endfor

  " Indenting must give back what `atl fmt` writes.
  let s:examples = glob('examples/**/*.atl', 0, 1)
  call assert_true(len(s:examples) >= 6)
  for s:example in s:examples
    execute 'edit' s:example
    %left
    silent normal! gg=G
    call assert_equal(readfile(s:example), getline(1, '$'), s:example)
  endfor
catch
  call add(v:errors, v:exception)
endtry

call writefile(empty(v:errors) ? ['syntax and indentation are right'] : v:errors, '/dev/stdout', 'a')
execute empty(v:errors) ? 'qall!' : 'cquit!'
