// Compiles HLSL with one of Microsoft's compilers, with the options that wgpu gives it:
//   compile_hlsl.exe fxc|dxc PROFILE ENTRY_POINT SOURCE LISTING
// It writes the disassembly to LISTING, and prints the CPU seconds that compiling took.
#define COBJMACROS
#include <d3dcompiler.h>
#include <stdio.h>
#include <windows.h>

// MinGW has no dxcapi.h, so these are the parts of DXC's interfaces that are called, in the order of their tables.
typedef struct { const void *bytes; SIZE_T size; UINT encoding; } DxcBuffer;
typedef struct DxcResult DxcResult;
struct DxcResult {
    struct {
        void *unknown[3];
        HRESULT (*status)(DxcResult *, HRESULT *);
        HRESULT (*output)(DxcResult *, ID3DBlob **);
        HRESULT (*errors)(DxcResult *, ID3DBlob **);
    } *call;
};
typedef struct DxcCompiler DxcCompiler;
struct DxcCompiler {
    struct {
        void *unknown[3];
        HRESULT (*compile)(DxcCompiler *, const DxcBuffer *, LPCWSTR *, UINT32, void *, REFIID, DxcResult **);
        HRESULT (*disassemble)(DxcCompiler *, const DxcBuffer *, REFIID, DxcResult **);
    } *call;
};
static const GUID DXC_COMPILER_CLASS = {0x73e22d93, 0xe6ce, 0x47f3, {0xb5, 0xbf, 0xf0, 0x66, 0x4f, 0x39, 0xc1, 0xb0}};
static const GUID DXC_COMPILER_3 = {0x228b4687, 0x5a6a, 0x4730, {0x90, 0x0c, 0x97, 0x02, 0xb2, 0x20, 0x3f, 0x54}};
static const GUID DXC_RESULT = {0x58346cda, 0xdde7, 0x4497, {0x94, 0x61, 0x6f, 0x87, 0xaf, 0x5e, 0x06, 0x59}};

enum { LONGEST_NAME = 256 };

static void fail(const char *what, ID3DBlob *report) {
    fprintf(stderr, "%s\n", what);
    if (report) fwrite(ID3D10Blob_GetBufferPointer(report), 1, ID3D10Blob_GetBufferSize(report), stderr);
    exit(1);
}

// Wine would wait for a debugger.
static LONG report_crash(EXCEPTION_POINTERS *crash) {
    fprintf(stderr, "the compiler crashed with exception %#lx\n", crash->ExceptionRecord->ExceptionCode);
    ExitProcess(1);
}

static void *function_of(const char *library, const char *name) {
    void *function = GetProcAddress(LoadLibraryA(library), name);
    if (!function) fail(library, NULL);
    return function;
}

static double cpu_seconds(void) {
    ULONGLONG created, ended, kernel, user;
    GetProcessTimes(GetCurrentProcess(), (void *)&created, (void *)&ended, (void *)&kernel, (void *)&user);
    return (kernel + user) * 1e-7;
}

static ID3DBlob *with_fxc(DxcBuffer source, const char *profile, const char *entry_point, double *seconds) {
    pD3DCompile compile = function_of("d3dcompiler_47.dll", "D3DCompile");
    pD3DDisassemble disassemble = function_of("d3dcompiler_47.dll", "D3DDisassemble");
    ID3DBlob *code = NULL, *errors = NULL, *listing = NULL;
    UINT flags = D3DCOMPILE_ENABLE_STRICTNESS;

    double start = cpu_seconds();
    HRESULT status = compile(source.bytes, source.size, NULL, NULL, NULL, entry_point, profile, flags, 0, &code, &errors);
    *seconds = cpu_seconds() - start;
    if (FAILED(status)) fail("FXC refused the shader", errors);

    disassemble(ID3D10Blob_GetBufferPointer(code), ID3D10Blob_GetBufferSize(code), 0, NULL, &listing);
    return listing;
}

static ID3DBlob *with_dxc(DxcBuffer source, const char *profile, const char *entry_point, double *seconds) {
    HRESULT (*create)(REFCLSID, REFIID, DxcCompiler **) = function_of("dxcompiler.dll", "DxcCreateInstance");
    DxcCompiler *compiler = NULL;
    if (FAILED(create(&DXC_COMPILER_CLASS, &DXC_COMPILER_3, &compiler))) fail("DXC did not start", NULL);
    WCHAR wide_profile[LONGEST_NAME], wide_entry_point[LONGEST_NAME];
    mbstowcs(wide_profile, profile, LONGEST_NAME);
    mbstowcs(wide_entry_point, entry_point, LONGEST_NAME);
    LPCWSTR options[] = {L"-E", wide_entry_point, L"-T", wide_profile, L"-HV", L"2018", L"-no-warnings", L"-Ges"};

    DxcResult *result = NULL;
    double start = cpu_seconds();
    HRESULT status = compiler->call->compile(compiler, &source, options, ARRAYSIZE(options), NULL, &DXC_RESULT, &result);
    *seconds = cpu_seconds() - start;
    if (FAILED(status)) fail("DXC failed", NULL);
    ID3DBlob *code = NULL, *errors = NULL, *listing = NULL;
    result->call->status(result, &status);
    result->call->errors(result, &errors);
    if (FAILED(status)) fail("DXC refused the shader", errors);

    result->call->output(result, &code);
    DxcBuffer compiled = {ID3D10Blob_GetBufferPointer(code), ID3D10Blob_GetBufferSize(code), 0};
    compiler->call->disassemble(compiler, &compiled, &DXC_RESULT, &result);
    result->call->output(result, &listing);
    return listing;
}

static DxcBuffer read_file(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) fail(path, NULL);
    fseek(file, 0, SEEK_END);
    size_t size = ftell(file);
    rewind(file);
    void *bytes = malloc(size);
    return (DxcBuffer){bytes, fread(bytes, 1, size, file), CP_UTF8};
}

int main(int count, char **args) {
    if (count != 6) fail("usage: compile_hlsl fxc|dxc PROFILE ENTRY_POINT SOURCE LISTING", NULL);
    SetUnhandledExceptionFilter(report_crash);
    double seconds = 0;
    ID3DBlob *listing = (strcmp(args[1], "fxc") ? with_dxc : with_fxc)(read_file(args[4]), args[2], args[3], &seconds);
    FILE *file = fopen(args[5], "wb");
    if (!listing || !file) fail("no listing could be written", NULL);
    const char *text = ID3D10Blob_GetBufferPointer(listing);
    fwrite(text, 1, strnlen(text, ID3D10Blob_GetBufferSize(listing)), file);
    printf("%.2f\n", seconds);
    return fclose(file) != 0;
}
