if exists('b:did_indent')
  finish
endif
let b:did_indent = 1

setlocal indentexpr=AtlIndent(v:lnum) indentkeys=0},0],!^F,o,O
let b:undo_indent = 'setlocal indentexpr< indentkeys<'

" A line without its strings and comments, in which brackets do not count.
function! s:Code(number) abort
  return substitute(getline(a:number), '"\%([^"\\]\|\\.\)*"\|/\*.\{-}\*/\|//.*', '', 'g')
endfunction

function! s:Count(text, pattern) abort
  return len(split(a:text, a:pattern, 1)) - 1
endfunction

" The closing brackets that start a line move that line itself.
function! s:Leading(code) abort
  return s:Count(matchstr(a:code, '^[]} \t]*'), '[]}]')
endfunction

function! AtlIndent(number) abort
  let previous = prevnonblank(a:number - 1)
  if previous == 0
    return 0
  endif
  let code = s:Code(previous)
  let opened = s:Count(code, '[[{]') - s:Count(code, '[]}]') + s:Leading(code)
  return max([0, indent(previous) + shiftwidth() * (opened - s:Leading(s:Code(a:number)))])
endfunction
