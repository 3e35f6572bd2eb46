# Builds tiffvet::tiffvet, tiffvet::unpack, tiffvet::decode and the command. docs/install.md lists
# the options. The tests are the Makefile's. Neither build has a list of sources: both take them by
# their folders, and ci/cmake/test checks that they take the same ones.
cmake_minimum_required(VERSION 3.16...3.31)

if(CMAKE_CURRENT_SOURCE_DIR STREQUAL CMAKE_CURRENT_BINARY_DIR)
    message(FATAL_ERROR "This would overwrite tiffvet's Makefile. Use: cmake -B build/cmake")
endif()

file(STRINGS lib/include/tiffvet/core.h version REGEX "define TV_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version}")
file(STRINGS ci/install.mk abi_version REGEX "^ABI_VERSION := ")
string(REGEX MATCH "[0-9]+" abi_version "${abi_version}")
project(tiffvet VERSION ${version} LANGUAGES C)

if(MSVC OR NOT CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
    message(FATAL_ERROR "tiffvet needs GCC or Clang; on Windows, use those of mingw-w64")
endif()

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" is_top_level)
option(TIFFVET_COMMAND "Build the tiffvet command" ${is_top_level})
option(TIFFVET_INSTALL "Install tiffvet" ${is_top_level})
option(TIFFVET_HARDENING "Use the stack protector and _FORTIFY_SOURCE" ON)
if(is_top_level AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "The kind of build" FORCE)
endif()

include(GNUInstallDirs)
include(ci/cmake/dependencies.cmake)

# Sets `variable` to the C sources under these folders, at any depth.
function(tiffvet_sources variable)
    list(TRANSFORM ARGN APPEND "/*.c")
    file(GLOB_RECURSE found RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS ${ARGN})
    set(${variable} ${found} PARENT_SCOPE)
endfunction()

function(tiffvet_set_flags target)
    set_target_properties(${target} PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF
        C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF)
    if(TIFFVET_HARDENING)
        # _FORTIFY_SOURCE does nothing without optimisation, and some C libraries warn of that.
        set(optimised "$<OR:$<CONFIG:Release>,$<CONFIG:RelWithDebInfo>,$<CONFIG:MinSizeRel>>")
        target_compile_options(${target} PRIVATE -fstack-protector-strong
            "$<${optimised}:-U_FORTIFY_SOURCE;-D_FORTIFY_SOURCE=2>")
        # mingw-w64 keeps both in a library, which the flag links. A DLL gets its own copy.
        if(MINGW AND BUILD_SHARED_LIBS)
            target_link_options(${target} PRIVATE -fstack-protector-strong -static)
        elseif(MINGW)
            target_link_options(${target} PUBLIC -fstack-protector-strong)
        elseif(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
            target_link_options(${target} PRIVATE "LINKER:-z,relro,-z,now")
        endif()
    endif()
endfunction()

# Adds the library `target` from the sources that follow, and calls it tiffvet::`name`.
function(tiffvet_library target name)
    add_library(${target} ${ARGN})
    add_library(tiffvet::${name} ALIAS ${target})
    tiffvet_set_flags(${target})
    set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} VERSION ${PROJECT_VERSION}
        SOVERSION ${abi_version} DEFINE_SYMBOL TV_BUILDING_SHARED)
    target_include_directories(${target} PRIVATE lib PUBLIC
        "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/lib/include>"
        "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
    set(libraries ${libraries} ${target} PARENT_SCOPE)
endfunction()
set(libraries "")

tiffvet_sources(sources lib)
list(FILTER sources EXCLUDE REGEX "^lib/(decode|unpack)/")
tiffvet_library(tiffvet tiffvet ${sources})

tiffvet_library(tiffvet-unpack unpack lib/unpack/unpacker.c)
target_link_libraries(tiffvet-unpack PUBLIC tiffvet)
if(have_ZSTD)
    target_sources(tiffvet-unpack PRIVATE lib/unpack/zstandard.c)
    target_compile_definitions(tiffvet-unpack PRIVATE TV_HAVE_ZSTD)
    tiffvet_use(tiffvet-unpack ZSTD)
endif()
if(have_LZMA)
    target_sources(tiffvet-unpack PRIVATE lib/unpack/xz.c)
    target_compile_definitions(tiffvet-unpack PRIVATE TV_HAVE_LZMA)
    tiffvet_use(tiffvet-unpack LZMA)
endif()

if(have_DECODE)
    tiffvet_sources(sources lib/decode lib/write)
    tiffvet_library(tiffvet-decode decode ${sources})
    target_link_libraries(tiffvet-decode PUBLIC tiffvet PRIVATE m)
    tiffvet_use(tiffvet-decode DECODE)
endif()

# What a parent project does not link is then not built.
if(NOT is_top_level AND NOT TIFFVET_INSTALL)
    set_target_properties(${libraries} PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(TIFFVET_COMMAND)
    include(ci/cmake/command.cmake)
endif()
if(TIFFVET_INSTALL)
    include(ci/cmake/install.cmake)
endif()
