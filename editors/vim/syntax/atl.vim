if exists('b:current_syntax')
  finish
endif

syntax case ignore
syntax keyword atlGate or and sand nextgroup=atlName skipwhite
syntax keyword atlGate atleast nextgroup=atlThreshold skipwhite
syntax keyword atlLeaf step defence defense nextgroup=atlName skipwhite
syntax keyword atlDeclaration attribute domain profile nextgroup=atlName skipwhite
syntax keyword atlCounter counter
syntax keyword atlStatement assert goal import
syntax keyword atlClause of as at given blocked without with where
syntax keyword atlConstant inf true false
" These are keywords only where they start a declaration, and names elsewhere.
syntax match atlDeclaration '^impact\ze\s\+\K\k*\s*:' nextgroup=atlName skipwhite
syntax match atlDeclaration '^matrix\ze\s\+\K\k*\s*,'
syntax match atlDeclaration '^template\ze\s\+\K\k*\s*(' nextgroup=atlName skipwhite
syntax match atlStatement '^planned\ze\s\+\%(@\|\K\)'
syntax match atlStatement '^semantics\s\+routes\>'
syntax case match

syntax match atlNumber '\<\d[0-9_]*\%(\.\d[0-9_]*\)\=\%([eE][+-]\=\d\+\)\=%\='
syntax match atlThreshold '\d[0-9_]*' contained nextgroup=atlName skipwhite
syntax match atlName '\K\k*' contained
syntax match atlRange '\.\.'
syntax match atlTag '@\%(\k\|[.-]\)\+'
syntax match atlBadEscape '\\.' contained
syntax match atlEscape '\\\%(["\\nt]\|u{\x\{1,6}}\)' contained
syntax region atlString start='"' end='"\|$' contains=atlEscape,atlBadEscape,@Spell
syntax match atlComment '//.*' contains=@Spell
syntax match atlDescription '////\@!.*' contains=@Spell
syntax region atlComment start='/\*' end='\*/' contains=@Spell
syntax sync minlines=200

highlight default link atlGate Conditional
highlight default link atlLeaf Type
highlight default link atlDeclaration Structure
highlight default link atlCounter Exception
highlight default link atlStatement Statement
highlight default link atlClause Keyword
highlight default link atlConstant Constant
highlight default link atlNumber Number
highlight default link atlThreshold Number
highlight default link atlName Function
highlight default link atlRange Operator
highlight default link atlTag PreProc
highlight default link atlString String
highlight default link atlEscape SpecialChar
highlight default link atlBadEscape Error
highlight default link atlComment Comment
highlight default link atlDescription SpecialComment

let b:current_syntax = 'atl'
