# A project that uses tiffvet, in the way that HOW names. ci/cmake/test builds it.
cmake_minimum_required(VERSION 3.16...3.31)
project(user LANGUAGES C)

if(HOW STREQUAL "subdirectory")
    add_subdirectory("${FROM}" tiffvet)
elseif(HOW STREQUAL "fetch")
    include(FetchContent)
    FetchContent_Declare(tiffvet GIT_REPOSITORY "${FROM}" GIT_TAG "${TAG}")
    FetchContent_MakeAvailable(tiffvet)
else()
    find_package(tiffvet ${WANTED} REQUIRED COMPONENTS ${COMPONENTS})
    # A second search, as from another part of a large project, must do no harm.
    find_package(tiffvet REQUIRED)
endif()

add_executable(gate ../../../examples/upload_gate.c)
target_link_libraries(gate PRIVATE tiffvet::tiffvet)

if("decode" IN_LIST COMPONENTS)
    add_executable(width width.c)
    target_link_libraries(width PRIVATE tiffvet::decode tiffvet::unpack)
endif()
