/* libxslt in process. It speaks the protocol that bench/rows/engine.mjs describes. */
#include <libxml/parser.h>
#include <libxslt/transform.h>
#include <libxslt/xsltutils.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static char *read_file(const char *path, int *length) {
  FILE *file = fopen(path, "rb");
  if (!file) exit(1);
  fseek(file, 0, SEEK_END);
  *length = ftell(file);
  rewind(file);
  char *bytes = malloc(*length);
  if (fread(bytes, 1, *length, file) != (size_t)*length) exit(1);
  fclose(file);
  return bytes;
}

int main(void) {
  char sheet_path[4096], input_path[4096], output_path[4096];
  double seconds;
  while (scanf(" %4095[^\t]\t%4095[^\t]\t%4095[^\t]\t%lf", sheet_path, input_path, output_path, &seconds) == 4) {
    int transforms = strcmp(sheet_path, "-") != 0, input_length, output_length = 0;
    xsltStylesheetPtr sheet = transforms ? xsltParseStylesheetFile((const xmlChar *)sheet_path) : NULL;
    char *input = read_file(input_path, &input_length);
    xmlChar *output = NULL;
    long runs = 0;
    double start = now(), elapsed;
    do {
      xmlDocPtr document = xmlReadMemory(input, input_length, "input.xml", NULL, XSLT_PARSE_OPTIONS | XML_PARSE_COMPACT);
      if (!document) return 1;
      if (transforms) {
        xmlDocPtr result = xsltApplyStylesheet(sheet, document, NULL);
        if (!result) return 1;
        xmlFree(output);
        xsltSaveResultToString(&output, &output_length, result, sheet);
        xmlFreeDoc(result);
      }
      xmlFreeDoc(document);
      runs++;
    } while ((elapsed = now() - start) < seconds);
    FILE *file = fopen(output_path, "wb");
    fwrite(output, 1, output_length, file);
    fclose(file);
    xmlFree(output);
    free(input);
    xsltFreeStylesheet(sheet);
    printf("%f\n", runs / elapsed);
    fflush(stdout);
  }
  return 0;
}
