autocmd BufRead,BufNewFile *.remo setfiletype remo
