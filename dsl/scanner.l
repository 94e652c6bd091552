%option reentrant bison-bridge bison-locations prefix="dsl_yy" extra-type="dsl_parser *"
%option noyywrap noinput nounput nodefault never-interactive 8bit warn

%{
#include "grammar.h"

#define YYSTYPE DSL_YYSTYPE
#define YYLTYPE DSL_YYLTYPE
#define YY_DECL static int scan(YYSTYPE *yylval_param, YYLTYPE *yylloc_param, yyscan_t yyscanner)
#define YY_USER_ACTION                                                                    \
    yyextra->token = (dsl_span){yyextra->scanned, yyextra->scanned + (uint32_t)yyleng}; \
    yyextra->scanned = yyextra->token.end;
%}

DIGITS    [0-9]+
EXPONENT  [eE][-+]?{DIGITS}
NAME      [A-Za-z_][A-Za-z0-9_]*
/* A no-break space, as in text copied from a web page. */
BLANK     [ \t\n\f\v]|\xc2\xa0

%%

{BLANK}+     |
"#".*        ;

"algorithm"  return TOKEN_ALGORITHM;
"param"      return TOKEN_PARAM;
"require"    return TOKEN_REQUIRE;
"state"      return TOKEN_STATE;
"merge"      return TOKEN_MERGE;
"seed"       return TOKEN_SEED;
"propagate"  return TOKEN_PROPAGATE;
"along"      return TOKEN_ALONG;
"if"         return TOKEN_IF;
"when"       return TOKEN_WHEN;
"emit"       return TOKEN_EMIT;
"of"         return TOKEN_OF;
"in"         return TOKEN_IN;
"top"        return TOKEN_TOP;
"converge"   return TOKEN_CONVERGE;
"within"     return TOKEN_WITHIN;
"iterate"    return TOKEN_ITERATE;
"normalize"  return TOKEN_NORMALIZE;
"aggregate"  return TOKEN_AGGREGATE;
"repeats"    return TOKEN_REPEATS;
"and"        return TOKEN_AND;
"or"         return TOKEN_OR;
"not"        return TOKEN_NOT;
"true"       return TOKEN_TRUE;
"false"      return TOKEN_FALSE;
"inf"        return TOKEN_INF;
"none"       return TOKEN_NONE;
"self"       return TOKEN_SELF;

"{"          return TOKEN_OPEN_BRACE;
"}"          return TOKEN_CLOSE_BRACE;
"("          return TOKEN_OPEN;
")"          return TOKEN_CLOSE;
","          return TOKEN_COMMA;
":"          return TOKEN_COLON;
";"          return TOKEN_SEMICOLON;
"."          return TOKEN_DOT;
"="          return TOKEN_ASSIGN;
"+"          return TOKEN_PLUS;
"-"          return TOKEN_MINUS;
"*"          return TOKEN_STAR;
"/"          return TOKEN_SLASH;
"<"          return TOKEN_LESS;
"<="         return TOKEN_LESS_EQUAL;
">"          return TOKEN_GREATER;
">="         return TOKEN_GREATER_EQUAL;
"=="         return TOKEN_EQUAL;
"!="         return TOKEN_UNEQUAL;

{NAME}       { yylval->TOKEN_NAME = dsl_token_name(yyextra); return TOKEN_NAME; }
{DIGITS}     { yylval->TOKEN_INTEGER = dsl_token_word(yyextra); return TOKEN_INTEGER; }
\"[^"\n]*\"  { yylval->TOKEN_STRING = dsl_token_string(yyextra); return TOKEN_STRING; }
({DIGITS}|{DIGITS}"."[0-9]*|"."{DIGITS}){EXPONENT}? {
                 yylval->TOKEN_DECIMAL = dsl_token_word(yyextra);
                 return TOKEN_DECIMAL;
             }

    /* Habits from other languages: say how Remo spells them, and read on as if it had been. */
"&&"             { dsl_token_replace(yyextra, "and"); return TOKEN_AND; }
"||"             { dsl_token_replace(yyextra, "or"); return TOKEN_OR; }
"!"              { dsl_token_replace(yyextra, "not"); return TOKEN_NOT; }
"=<"|"≤"         { dsl_token_replace(yyextra, "<="); return TOKEN_LESS_EQUAL; }
"=>"|"≥"         { dsl_token_replace(yyextra, ">="); return TOKEN_GREATER_EQUAL; }
"<>"|"≠"         { dsl_token_replace(yyextra, "!="); return TOKEN_UNEQUAL; }
"∞"              { dsl_token_replace(yyextra, "inf"); return TOKEN_INF; }
"−"|"–"          { dsl_token_replace(yyextra, "-"); return TOKEN_MINUS; }
"//".*           |
"/*"([^*]|"*"+[^*/])*"*"*"/"? {
                     dsl_token_refuse(yyextra, "this is not how a comment starts", "start each line of it with `#`");
                 }

\"[^"\n]*    { dsl_token_refuse(yyextra, "this string has no closing `\"`", NULL); return TOKEN_DSL_YYerror; }
[\x80-\xff]+ {
                 dsl_token_refuse(yyextra, "unexpected character", "outside comments and strings, use ASCII only");
                 return TOKEN_DSL_YYerror;
             }
.            { dsl_token_refuse(yyextra, "unexpected character", NULL); return TOKEN_DSL_YYerror; }
<<EOF>>      { yyextra->token = (dsl_span){yyextra->scanned, yyextra->scanned}; return TOKEN_END; }

%%

int dsl_yylex(YYSTYPE *value, YYLTYPE *span, void *scanner) {
    dsl_parser *parser = yyget_extra(scanner);
    if (parser->report->errors > DSL_MAX_ERRORS) return TOKEN_END;
    parser->previous_token = parser->token;
    int token = scan(value, span, scanner);
    *span = parser->token;
    return token;
}

void dsl_run_grammar(dsl_parser *parser) {
    yyscan_t scanner;
    if (yylex_init_extra(parser, &scanner) != 0) abort();
    yy_scan_bytes(parser->source->text, (int)parser->source->length, scanner);
    dsl_yyparse(scanner, parser);
    yylex_destroy(scanner);
}
