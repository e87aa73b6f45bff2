//go:build unix

package main_test

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"
)

// No cluster is involved: the manifest's ConfigMaps are written to folders, and
// its arguments and its nginx configuration are run on loopback.
func TestSidecarManifestBehindRealNginx(t *testing.T) {
	root, s := copyExample(t, "nginx"), newSite(t)
	args, policies := unpackSidecar(t, root), root+"/etc/verdict/policies"
	for _, gate := range [][]string{{"fmt", "--check", policies}, {"check", "--strict", policies}} {
		output, err := exec.Command("verdict", gate...).CombinedOutput()
		require.NoError(t, err, "%s", output)
	}
	addAddressPolicy(t, policies+"/..data")
	_, addr := startServe(t, args...)

	server := root + "/etc/verdict/gateway/default.conf"
	rewriteFile(t, server, "127.0.0.1:8181", addr, "127.0.0.1:9000", s.backend, "listen 8080", "listen "+s.front, "/etc/nginx/users", root)
	example, err := os.ReadFile(root + "/nginx.conf")
	require.NoError(t, err)
	preamble, _, _ := strings.Cut(string(example), "upstream verdict")
	require.NoError(t, os.WriteFile(root+"/nginx.conf", []byte(preamble+"include "+server+";\n}\n"), 0o600))
	s.start(t, "nginx", root)

	s.expect(t, 200, asBob, "GET /docs/42", forgedUsers()...)
	s.expect(t, 403, asBob, "DELETE /docs/42", forgedUsers()...)
	s.expect(t, 403, asBob, "GET /docs/%2e%2e")
	t.Run("behind a balancer", func(t *testing.T) { checkClientIsJudged(t, s, s.behindBalancer(t)) })
}

// unpackSidecar mounts the sidecar's volumes under root, and returns its flags.
func unpackSidecar(t *testing.T, root string) (flags []string) {
	type named struct{ Name string }
	var pod struct {
		InitContainers []struct {
			Args   []string
			Mounts []struct {
				Name string
				Path string `yaml:"mountPath"`
			} `yaml:"volumeMounts"`
		} `yaml:"initContainers"`
		Volumes []struct {
			Name      string
			ConfigMap named `yaml:"configMap"`
		}
	}
	manifest, err := os.Open(deployDir + "/kubernetes/sidecar.yaml")
	require.NoError(t, err)
	defer manifest.Close()
	configMaps := map[string]map[string]string{}
	for decoder := yaml.NewDecoder(manifest); ; {
		var object struct {
			Kind     string
			Metadata named
			Data     map[string]string
			Spec     struct{ Template struct{ Spec yaml.Node } }
		}
		err := decoder.Decode(&object)
		if errors.Is(err, io.EOF) {
			break
		}
		require.NoError(t, err)
		if configMaps[object.Metadata.Name] = object.Data; object.Kind == "Deployment" {
			require.NoError(t, object.Spec.Template.Spec.Decode(&pod))
		}
	}

	volumes := map[string]map[string]string{}
	for _, v := range pod.Volumes {
		volumes[v.Name] = configMaps[v.ConfigMap.Name]
	}
	require.Len(t, pod.InitContainers, 1)
	for _, mount := range pod.InitContainers[0].Mounts {
		dir := root + mount.Path
		require.NoError(t, os.MkdirAll(dir+"/..2031_05_04", 0o700))
		require.NoError(t, os.Symlink("..2031_05_04", dir+"/..data"))
		for name, text := range volumes[mount.Name] {
			require.NoError(t, os.WriteFile(dir+"/..data/"+name, []byte(text), 0o600))
			require.NoError(t, os.Symlink("..data/"+name, dir+"/"+name))
		}
	}
	for _, arg := range pod.InitContainers[0].Args[1:] {
		if !strings.HasPrefix(arg, "--listen") {
			flags = append(flags, strings.Replace(arg, "=/", "="+root+"/", 1))
		}
	}
	return flags
}
