" Highlighting for Remo programs.
if exists('b:current_syntax')
  finish
endif

syntax keyword remoStatement algorithm param require state merge seed propagate when
" These can be names too, so they are marked only in their usual places.
syntax match remoStatement /^\s*\zs\%(aggregate\|converge\s\+within\|iterate\|normalize\)\>/
syntax match remoStatement /\<repeats\ze\s\+\%(last\|each\|sum\|min\|max\|count\)\>/
syntax match remoClause /\%(\<merge\s\+\w\+\s\+\)\@<=top\>/
syntax keyword remoClause along if emit of
syntax keyword remoOperator and or not in
syntax keyword remoConstant true false inf none self
syntax keyword remoType u32 u64 i64 f64 bool vertex set
syntax match remoFunction /\<\%(min\|max\|count\|sum\|groups\|sizes\|best\|kth\)\ze\s*(/
syntax match remoChoice /\%(\<merge\s\+\)\@<=\%(min\|max\|union\|sum\)\>/
syntax match remoChoice /\%(\<along\s\+\)\@<=\%(out\|both\)\>/
syntax match remoChoice /\%(\<repeats\s\+\)\@<=\%(last\|each\|sum\|min\|max\|count\)\>/
syntax match remoProperty /\<\%(edge\.\h\w*\|degree\|strength\)\>/
syntax match remoProperty /\<edge\."[^"]*"/
syntax match remoNumber /\%(\<\d\+\%(\.\d*\)\=\|\.\d\+\)\%([eE][-+]\=\d\+\)\=/
syntax match remoString /"[^"]*"/
syntax match remoComment /#.*/ contains=@Spell

highlight default link remoStatement Statement
highlight default link remoClause Keyword
highlight default link remoOperator Operator
highlight default link remoConstant Constant
highlight default link remoType Type
highlight default link remoFunction Function
highlight default link remoChoice Constant
highlight default link remoProperty Identifier
highlight default link remoNumber Number
highlight default link remoString String
highlight default link remoComment Comment

let b:current_syntax = 'remo'
