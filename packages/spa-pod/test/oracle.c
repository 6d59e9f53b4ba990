// Answers requests with the SPA headers. Each line of the file is a verb and its arguments.
#include <spa/debug/types.h>
#include <spa/pod/filter.h>
#include <stdio.h>
#include <stdlib.h>

static char* word(void) { return strtok(NULL, " \n"); }
static long long number(void) { return strtoll(word(), NULL, 10); }

// Hex after an x, so that an empty word is still a word.
static uint32_t bytes(void* into) {
  const char* hex = word() + 1;
  const uint32_t size = strlen(hex) / 2;
  for (uint32_t i = 0; i < size; i++) {
    ((uint8_t*)into)[i] = strtol((char[]){hex[2 * i], hex[2 * i + 1], 0}, NULL, 16);
  }
  return size;
}

static void print(const struct spa_pod* pod) {
  for (uint32_t i = 0; i < SPA_POD_SIZE(pod); i++) printf("%02x", ((uint8_t*)pod)[i]);
  puts("");
}

// Reads a POD in prefix notation.
static void build(struct spa_pod_builder* b) {
  static char data[4096];
  struct spa_pod_frame frame;
  const char* type = word();
#define IS(name) (strcmp(type, name) == 0)
  if (IS("None")) spa_pod_builder_none(b);
  if (IS("Bool")) spa_pod_builder_bool(b, number());
  if (IS("Id")) spa_pod_builder_id(b, number());
  if (IS("Int")) spa_pod_builder_int(b, number());
  if (IS("Long")) spa_pod_builder_long(b, number());
  if (IS("Fd")) spa_pod_builder_fd(b, number());
  if (IS("Float")) spa_pod_builder_float(b, atof(word()));
  if (IS("Double")) spa_pod_builder_double(b, atof(word()));
  if (IS("String")) spa_pod_builder_string_len(b, data, bytes(data));
  if (IS("Bytes")) spa_pod_builder_bytes(b, data, bytes(data));
  if (IS("Bitmap")) {
    const uint32_t size = bytes(data);
    spa_pod_builder_child(b, size, SPA_TYPE_Bitmap);
    spa_pod_builder_raw_padded(b, data, size);
  }
  if (IS("Rectangle") || IS("Fraction") || IS("Pointer")) {
    const long long first = number(), second = number();
    if (IS("Rectangle")) spa_pod_builder_rectangle(b, first, second);
    if (IS("Fraction")) spa_pod_builder_fraction(b, first, second);
    if (IS("Pointer")) spa_pod_builder_pointer(b, first, (void*)second);
  }
  const bool entries = IS("Object") || IS("Sequence");
  if (!entries && !IS("Array") && !IS("Struct") && !IS("Choice")) return;
  const uint32_t first = number(), second = number();
  if (IS("Array")) spa_pod_builder_push_array(b, &frame);
  if (IS("Struct")) spa_pod_builder_push_struct(b, &frame);
  if (IS("Choice")) spa_pod_builder_push_choice(b, &frame, first, second);
  if (IS("Object")) spa_pod_builder_push_object(b, &frame, first, second);
  if (IS("Sequence")) spa_pod_builder_push_sequence(b, &frame, first);
  for (int count = number(); count > 0; count--) {
    const uint32_t key = entries ? number() : 0, flags = entries ? number() : 0;
    if (IS("Object")) spa_pod_builder_prop(b, key, flags);
    if (IS("Sequence")) spa_pod_builder_control(b, key, flags);
    build(b);
  }
  spa_pod_builder_pop(b, &frame);
}

static void list(const char* prefix, const struct spa_type_info* info, int depth) {
  for (; info && info->name; info++) {
    printf("%s\t%s\t%u\t%u\n", prefix, info->name, info->type, info->parent);
    if (depth > 0) list(info->name, info->values, depth - 1);
  }
}

int main(int argc, char** argv) {
  static char line[1 << 17];
  static uint64_t memory[3][1 << 13];
  struct spa_pod *a = (void*)memory[0], *b = (void*)memory[1], *result = (void*)memory[2];
  for (FILE* file = fopen(argv[1], "r"); fgets(line, sizeof line, file);) {
    struct spa_pod_builder builder = SPA_POD_BUILDER_INIT(result, sizeof memory[2]);
    const char* type = strtok(line, " \n");
    if (IS("types")) {
      list("", spa_types, 3);
      list("", spa_type_data_type, 0);
    } else if (IS("build")) {
      build(&builder);
      print(result);
    } else if (IS("fixate")) {
      bytes(a);
      spa_pod_fixate(a);
      print(a);
    } else {
      bytes(a);
      bytes(b);
      struct spa_pod* filtered;
      const int order = spa_pod_compare(a, b);
      if (IS("compare")) {
        order == -EINVAL ? puts("undefined") : printf("%d\n", SPA_CMP(order, 0));
      } else {
        spa_pod_filter(&builder, &filtered, a, b) < 0 ? puts("undefined") : print(filtered);
      }
    }
  }
}
