autocmd BufNewFile,BufRead *.atl set filetype=atl
